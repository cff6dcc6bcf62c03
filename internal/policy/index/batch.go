package index

import (
	"strings"
	"sync"

	"github.com/sekisho-go/sekisho/adapter"
)

const (
	// parallelEdits is the size from which a set is worth a goroutine of its own.
	parallelEdits = 10_000
	// usualKey is a number of bytes that few rows exceed.
	usualKey = 128
)

// Batch collects changes to an index, in order, and makes them in one pass.
// It is an adapter.Loader.
type Batch struct {
	base  *Index
	edits [][]edit // by set
	keys  strings.Builder
}

// Batch starts a batch of changes to x.
func (x *Index) Batch() *Batch {
	return &Batch{base: x, edits: make([][]edit, len(x.sets))}
}

// Reset forgets the changes collected so far.
func (b *Batch) Reset() {
	clear(b.edits)
	b.keys.Reset()
}

// Add adds a row. If it is there already, the lower ID stays.
func (b *Batch) Add(stored adapter.StoredRow) { b.edit(stored, false) }

// Record takes the removals and then the additions of one change.
func (b *Batch) Record(removed, added []adapter.StoredRow) {
	for _, stored := range removed {
		b.edit(stored, true)
	}
	for _, stored := range added {
		b.edit(stored, false)
	}
}

func (b *Batch) edit(stored adapter.StoredRow, remove bool) {
	b.keys.Grow(usualKey) // this doubles it when full
	start := b.keys.Len()
	at := b.base.locate(&stored.Row, &b.keys)
	e := edit{hash: at.hash, id: stored.ID, start: start, length: uint32(b.keys.Len() - start), remove: remove}
	b.push(at.set, e)
	if at.plain() {
		e.hash = at.reverse
		b.push(at.set+1, e)
	}
	if pick := b.base.layout.Bridge; pick != nil && at.set == firstGrants && pick(stored.Row.Values[0], stored.Row.WithoutEnd().Values[1]) {
		b.push(bridgeGrants, e)
	}
	if at.end != never {
		b.keys.WriteByte(byte((at.set - firstGrants) / 2))
		e.hash, e.length = byEnd(at.end, at.hash), e.length+1
		b.push(endingGrants, e)
	}
	if why := b.base.layout.IgnoredPattern; why != nil && at.plain() && why(stored.Row) != "" {
		quoted := quote(stored.Row)
		e.hash, e.start, e.length = b.base.hash(quoted), b.keys.Len(), uint32(len(quoted))
		b.keys.WriteString(quoted)
		b.push(ignoredPatterns, e)
	}
}

// push quadruples a full slice. Append's gentler growth would copy a million edits
// five times, and would touch the room that is never used.
func (b *Batch) push(set int, e edit) {
	edits := b.edits[set]
	if len(edits) == cap(edits) {
		edits = append(make([]edit, 0, 4*len(edits)), edits...)
	}
	b.edits[set] = append(edits, e)
}

// Index returns the changed index, and empties the batch.
func (b *Batch) Index() *Index {
	next := *b.base
	next.sets = make([]node, len(b.base.sets))
	var building sync.WaitGroup
	for set, edits := range b.edits {
		build := func() {
			ed := editor{text: b.keys.String()}
			next.sets[set] = ed.apply(&b.base.sets[set], edits, 0)
		}
		if len(edits) >= parallelEdits {
			building.Go(build)
		} else {
			build()
		}
	}
	building.Wait()
	b.Reset()
	return &next
}
