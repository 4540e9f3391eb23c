package experiments

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/rtibench/rtibench/backbone/shooting"
	"github.com/rtibench/rtibench/metrics"
)

// manifest is study.json, which says what a folder of results should hold.
type manifest struct {
	Format     int        `json:"format"`
	Study      Study      `json:"study"`
	Shards     int        `json:"shards"`
	Provenance Provenance `json:"provenance"`
}

// Timing is the serial pass on one cell.
type Timing struct {
	Format int `json:"format"`
	Cell
	Provenance Provenance    `json:"provenance"`
	Schemes    []SchemeTimes `json:"schemes"`
}

// SchemeTimes holds each step's fastest repeat. Only runs that made all their steps are timed.
type SchemeTimes struct {
	Scheme string          `json:"scheme"`
	Steps  []metrics.Times `json:"steps"`
}

// folder names the files of a study. A name ends in a hash of all that decides
// the contents, so a stale file is never found, and the folders of several
// shards merge by copying.
//
// Readers recompute those hashes from study.json. So that old folders keep
// opening, a field added to Run must be omitempty, and none may be reordered.
type folder struct {
	dir string
	manifest
}

func manifestPath(dir string) string { return filepath.Join(dir, "study.json") }

func hashOf[T any](code string, value T) string {
	data, err := json.Marshal(value)
	if err != nil { // a NaN, which writing the manifest reports
		data = []byte(err.Error())
	}
	sum := sha256.Sum256(append([]byte(code), data...))
	return fmt.Sprintf("%x", sum[:12])
}

var unsafeInFileName = regexp.MustCompile(`[^A-Za-z0-9_]`)

func (f *folder) runPath(run Run) string {
	name, _, _ := strings.Cut(run.Scheme, ":")
	return filepath.Join(f.dir, "runs", fmt.Sprintf("%.40s-N%d-seed%d-%s.json",
		unsafeInFileName.ReplaceAllString(name, "_"), run.Horizon, run.Seed, hashOf(f.Provenance.Code, run)))
}

func (f *folder) timingPath(cell Cell, schemes []string) string {
	key := struct {
		Setup   Setup    `json:"setup"`
		Cell    Cell     `json:"cell"`
		Schemes []string `json:"schemes"`
		Repeats int      `json:"repeats"`
	}{f.Study.Setup, cell, schemes, f.Study.Timing.Repeats}
	return filepath.Join(f.dir, "timings", fmt.Sprintf("N%d-seed%d-%s.json", cell.Horizon, cell.Seed, hashOf(f.Provenance.Code, key)))
}

// Record is a stored run without its steps.
type Record struct {
	Provenance Provenance      `json:"provenance"`
	Loop       metrics.Loop    `json:"loop"`
	Summary    metrics.Summary `json:"summary"`
	Failure    string          `json:"failure"`
	Warnings   []string        `json:"warnings"`
	TimeLimit  float64         `json:"time_limit"`

	Conditioning *shooting.Conditioning `json:"conditioning"`
}

// readStored decodes a stored file, once its format is known to be readable.
func readStored[T any](path string) (*T, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var header struct {
		Format int `json:"format"`
	}
	value := new(T)
	switch err = json.Unmarshal(data, &header); {
	case err != nil:
	case header.Format > formatVersion:
		return nil, fmt.Errorf("%s has format %d, and this version reads up to %d: use a newer one", path, header.Format, formatVersion)
	case header.Format < 1:
		return nil, fmt.Errorf("%s is not a file of rtibench: it has no format number", path)
	default:
		err = json.Unmarshal(data, value)
	}
	if err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	}
	return value, nil
}
