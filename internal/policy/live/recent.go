package live

import (
	"slices"
	"sync"
	"time"
)

const (
	maxRecent = 64
	recentFor = 10 * time.Minute
)

// recent keeps some past snapshots, which share most of their memory with the
// present one. A transaction with an old view starts from one of them, and so
// need not load the policy whole.
type recent struct {
	mutex sync.Mutex
	kept  []keptSnapshot // oldest first
}

type keptSnapshot struct {
	*Snapshot
	since time.Time
}

func (r *recent) add(snapshot *Snapshot) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if len(r.kept) == maxRecent { // thin out the older half, so that the rest reach far back
		position := 0
		r.kept = slices.DeleteFunc(r.kept, func(keptSnapshot) bool {
			position++
			return position <= maxRecent/2 && position%2 == 0
		})
	}
	r.kept = append(r.kept, keptSnapshot{snapshot, time.Now()})
	r.dropExpired()
}

// upTo returns the latest snapshot whose number is at most the given one, or nil.
func (r *recent) upTo(number int64) *Snapshot {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for _, kept := range slices.Backward(r.kept) {
		if kept.Revision.Number <= number {
			return kept.Snapshot
		}
	}
	return nil
}

func (r *recent) expire() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.dropExpired()
}

// dropExpired drops the snapshots that were replaced long ago.
func (r *recent) dropExpired() {
	n := 0
	for n+1 < len(r.kept) && time.Since(r.kept[n+1].since) > recentFor {
		n++
	}
	r.kept = slices.Delete(r.kept, 0, n)
}

func (r *recent) clear() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.kept = nil
}
