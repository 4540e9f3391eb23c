version: "2"

linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - gocognit
    - intrange
    - misspell
    - modernize
    - nilerr
    - revive
    - unconvert
    - wastedassign
  settings:
    gocognit:
      min-complexity: 35
    errcheck:
      exclude-functions:
        - (*os.File).Close # deferred on files that are only read
    revive:
      enable-default-rules: true
      rules:
        - name: dot-imports # avo reads as assembly only so
          arguments: [{allowedPackages: [github.com/mmcloughlin/avo/build, github.com/mmcloughlin/avo/operand]}]
        - name: var-naming # QPs is the plural of QP
          arguments: [[QPS]]
    modernize:
      disable: [slicesbackward] # the hot loops also index their neighbours
    staticcheck:
      checks: [all, -QF1008, -ST1003] # naming an embedded part says which one acts; revive checks names
      dot-import-whitelist: [github.com/mmcloughlin/avo/build, github.com/mmcloughlin/avo/operand]

formatters:
  enable:
    - gofmt
    - goimports
