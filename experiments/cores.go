package experiments

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// coreLock keeps the shards of one study that share a machine from running
// while one of them measures time. The system releases it if its holder dies.
type coreLock string

func newCoreLock(f *folder) coreLock {
	return coreLock(filepath.Join(os.TempDir(), fmt.Sprintf("rtibench-%d-%s.lock", os.Getuid(), hashOf(f.Provenance.Code, f.Study))))
}

func (l coreLock) share(ctx context.Context) (release func(), err error) {
	return l.take(ctx, (*flock.Flock).TryRLockContext)
}

func (l coreLock) takeAll(ctx context.Context) (release func(), err error) {
	return l.take(ctx, (*flock.Flock).TryLockContext)
}

func (l coreLock) take(ctx context.Context, try func(*flock.Flock, context.Context, time.Duration) (bool, error)) (func(), error) {
	if l == "" {
		return func() {}, nil
	}
	lock := flock.New(string(l))
	if _, err := try(lock, ctx, 50*time.Millisecond); err != nil {
		return nil, fmt.Errorf("cannot share the machine with other shards: %w", err)
	}
	return func() { _ = lock.Unlock() }, nil // closing the file releases it in any case
}
