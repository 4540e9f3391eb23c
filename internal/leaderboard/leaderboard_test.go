package leaderboard

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rtibench/rtibench/internal/fixture"
	"github.com/rtibench/rtibench/internal/output/figure"
	"github.com/rtibench/rtibench/internal/suite"
	"github.com/rtibench/rtibench/metrics"
)

// madeUp has one problem, on which RTI survives three stresses of four.
func madeUp() (*suite.Board, []figure.Cell) {
	none := metrics.None()
	b := &suite.Board{Version: 1, Seeds: 4, Loads: []float64{1, 2}, Rules: []string{"A <rule>."}}
	problem := suite.Problem{Name: "arm", Stresses: []float64{1, 2, 3, 4}, Ideal: []suite.IdealRung{{}, {}, {}, {Steps: 80, NotConverged: 3}}}
	var cells []figure.Cell
	for i, c := range []struct {
		family        string
		rungs         int
		matched, work metrics.Number
		want          figure.Cell
	}{
		{"cheap", 3, 1, 0.4, figure.Cell{Grade: figure.Best, Text: "0.40"}},
		{"robust", 4, 0.96, 0.8, figure.Cell{Grade: figure.Good, Text: "0.80+"}},
		{"rti", 3, 1, 1, figure.Cell{Grade: figure.Level, Text: "1.00"}},
		{"sloppy", 3, 0.9, 0.3, figure.Cell{Grade: figure.Poor, Text: "0.30"}},
		{"frail", 2, 0.7, 0.2, figure.Cell{Grade: figure.Bad, Text: "0.20"}},
		{"hopeless", 0, 0, none, figure.Cell{Grade: figure.Worst}},
		{"oracle", 3, 1, 0.1, figure.Cell{Grade: figure.Level, Text: "0.10"}},
	} {
		b.Families = append(b.Families, suite.Standing{Family: c.family, Grid: c.family + ":m=2|4", Yardstick: c.family == "oracle", Rank: suite.Rank{Value: i + 1}})
		problem.Entries = append(problem.Entries, suite.Entry{
			Family: c.family, Spec: c.family, Rungs: c.rungs, Matched: c.matched, Work: c.work, WorstWork: 1, BetterFrom: none,
			ByStress: []suite.Point{{Runs: 4, Suboptimality: 0.00123}, {Runs: 4}, {Runs: 4}, {Runs: 4, Failures: 1}}, ByLoad: []suite.Point{{Runs: 4}, {Runs: 4}},
		})
		cells = append(cells, c.want)
	}
	b.Problems = []suite.Problem{problem}
	return b, cells
}

func TestLessWorkDoesNotHideFailures(t *testing.T) {
	b, want := madeUp()
	for i, row := range (board{b, 2}).overview().Rows {
		if row.Cells[0] != want[i] {
			t.Errorf("%s is %+v, want %+v", row.Label, row.Cells[0], want[i])
		}
	}
}

func TestAFamilyThatFailsEarlyIsNamedAndNotDrawn(t *testing.T) {
	b, _ := madeUp()
	b.Problems[0].Entries[1].ByStress[3].Suboptimality = 9 // at a stress that the others are not judged on
	f := board{b, 2}.tradeOff(&b.Problems[0])
	var drawn []string
	for _, s := range f.Panels[0].Series {
		if drawn = append(drawn, s.Label); s.Y[0] != 0.00123 {
			t.Errorf("%s is drawn at %g", s.Label, s.Y[0])
		}
	}
	if got := strings.Join(drawn, " "); got != "cheap robust rti sloppy oracle †" || !strings.Contains(f.Caption, "up to 3. Not drawn, since they fail by then: frail, hopeless.") {
		t.Errorf("it draws %s, under %q", got, f.Caption)
	}
}

func TestBothPagesHaveEveryPicture(t *testing.T) {
	b, _ := madeUp()
	dir := t.TempDir()
	if err := Write(b, dir); err != nil {
		t.Fatal(err)
	}
	markdown, html := fixture.Read(t, filepath.Join(dir, "leaderboard.md")), fixture.Read(t, filepath.Join(dir, "leaderboard.html"))
	links := regexp.MustCompile(`!\[.*\]\((.*)\)`).FindAllStringSubmatch(markdown, -1)
	if len(links) != 3 || strings.Count(html, "<img") != 3 {
		t.Errorf("the pictures are %v", links)
	}
	for _, link := range links {
		if _, err := os.Stat(filepath.Join(dir, link[1])); err != nil {
			t.Error(err)
		}
	}
	for _, want := range []string{"A &lt;rule&gt;.", "0.12%", "1 of 4 fail", "at stress 4, 3 of 80 steps do not converge", "oracle †"} {
		if !strings.Contains(markdown, want) || !strings.Contains(html, want) {
			t.Errorf("a page lacks %q", want)
		}
	}
	if !strings.Contains(markdown, `cheap:m=2\|4`) {
		t.Error("a grid splits its cell")
	}
}

func TestABoardNeedsRTI(t *testing.T) {
	if err := Write(&suite.Board{}, t.TempDir()); err == nil || !strings.Contains(err.Error(), "rti") {
		t.Error(err)
	}
}
