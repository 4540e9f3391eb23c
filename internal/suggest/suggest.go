// Package suggest words the error for a name that is not known.
package suggest

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Unknown reports an unknown name of some kind, with the nearest valid one if
// any is near, and otherwise with the choices.
func Unknown(kind, name string, valid []string) error {
	return fmt.Errorf("unknown %s %q: %s", kind, shorten(name), Hint(name, valid))
}

// Hint is the advice at the end of Unknown's message.
func Hint(name string, valid []string) string {
	const mostListed = 20
	name = shorten(name)
	nearest, least := "", 0
	for i, candidate := range valid {
		// A difference of case counts half as much as any other.
		d := levenshtein.ComputeDistance(name, candidate) +
			levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(candidate))
		if i == 0 || d < least {
			nearest, least = candidate, d
		}
	}
	switch {
	case len(valid) == 0:
		return "there are none"
	case least <= max(4, len(name)) && least < 2*len(name) || len(valid) > mostListed:
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return "choose from " + strings.Join(valid, ", ")
}

func shorten(name string) string {
	const longest = 80
	if runes := []rune(name); len(runes) > longest {
		return string(runes[:longest]) + "…"
	}
	return name
}
