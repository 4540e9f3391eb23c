package experiments

import (
	"context"
	"slices"

	"github.com/rtibench/rtibench/internal/files"
	"github.com/rtibench/rtibench/metrics"
)

type timingJob struct {
	Cell
	runs  []Run
	shard int
	path  string
}

// timingJobs picks the cells to time at one horizon: the first seeds from which
// the most schemes complete. A shard sees no other's runs, so a sharded study
// takes the first seeds as they are.
func (f *folder) timingJobs(horizonIndex int, record func(scheme string, seedIndex int) *Record) (jobs []timingJob) {
	s := &f.Study
	timed := slices.DeleteFunc(slices.Clone(s.Schemes), func(scheme string) bool { return slices.Contains(s.Timing.Skip, scheme) })
	those := func(seedIndex int, keep func(metrics.Outcome) bool) []string {
		return slices.DeleteFunc(slices.Clone(timed), func(scheme string) bool {
			r := record(scheme, seedIndex)
			return r == nil || !keep(r.Summary.Outcome)
		})
	}
	order, completed := make([]int, len(s.Seeds)), make([]int, len(s.Seeds))
	for i := range order {
		if order[i] = i; f.Shards <= 1 && s.Timing.Seeds > 0 {
			completed[i] = len(those(i, func(o metrics.Outcome) bool { return o == metrics.Completed }))
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return completed[b] - completed[a] })
	for _, i := range order[:max(0, min(s.Timing.Seeds, len(order)))] {
		job, schemes := timingJob{Cell: Cell{s.Horizons[horizonIndex], s.Seeds[i]}}, those(i, metrics.Outcome.Finished)
		job.shard, job.path = s.shardOf(horizonIndex, i, f.Shards), f.timingPath(job.Cell, schemes)
		for _, scheme := range schemes {
			run := Run{Setup: s.Setup, Scheme: scheme, Horizon: job.Horizon, Seed: job.Seed, Timed: true}
			if r := record(scheme, i); r != nil {
				run.Conditioning = r.Conditioning
			}
			job.runs = append(job.runs, run)
		}
		if len(job.runs) > 0 {
			jobs = append(jobs, job)
		}
	}
	return jobs
}

// measure runs the schemes of one cell in turn, again and again, so that a
// change in the machine's speed meets them all alike.
func (s *session) measure(ctx context.Context, job timingJob, advance func()) error {
	timing := Timing{Format: formatVersion, Cell: job.Cell, Provenance: s.Provenance, Schemes: make([]SchemeTimes, len(job.runs))}
	release, err := s.cores.takeAll(ctx)
	if err != nil {
		return err
	}
	defer release()
	for range s.Study.Timing.Repeats {
		for i, run := range job.runs {
			result, err := s.execute(ctx, run)
			if err != nil {
				return err
			}
			if timing.Schemes[i].Scheme = run.Scheme; result.Summary.Outcome.Finished() {
				timing.Schemes[i].Steps = metrics.KeepFaster(timing.Schemes[i].Steps, result.Times)
			}
			advance()
		}
	}
	return files.WriteJSON(job.path, timing)
}
