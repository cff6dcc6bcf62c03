package adapter

import (
	"context"
	"maps"
	"slices"
)

// Origins returns, for each of some rows, the entry that last added it, without the entry's rows.
// A grant must have the end that it is stored with. A row that was added before the oldest entry is left out.
func (a *Adapter) Origins(ctx context.Context, rows []Row) (map[Row]Entry, error) {
	c, err := a.connect(ctx)
	if err != nil {
		return nil, err
	}
	added, err := c.lastAdded(rows)
	if err != nil {
		return nil, err
	}
	entries := map[int64]Entry{}
	err = c.among(slices.Collect(maps.Values(added)), func(in string, args []any) error {
		page, err := c.headings("revision "+in, args...)
		for _, h := range page {
			entries[h.Revision.Number] = h.Entry
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	// Read last, since an entry pruned meanwhile may have been read in part.
	now, err := c.state()
	if err != nil {
		return nil, err
	}
	origins := make(map[Row]Entry, len(added))
	for row, revision := range added {
		if entry, ok := entries[revision]; ok && revision > now.pruned {
			origins[row] = entry
		}
	}
	return origins, nil
}

// lastAdded passes over a revision that has a row on both sides, and so only changed its place.
func (c conn) lastAdded(rows []Row) (map[Row]int64, error) {
	wanted, subjects := make(map[Row]bool, len(rows)), make([]int64, len(rows))
	for i, row := range rows {
		wanted[row], subjects[i] = true, keyOf(row.Values[0])
	}
	added, removed := make(map[Row]int64, len(rows)), map[Row]int64{}
	return added, c.among(subjects, func(in string, args []any) error {
		// Within a revision the removals come first.
		return c.changesWhere("subject_key "+in+" ORDER BY subject_key, seq", args, func(change changed) {
			switch {
			case !wanted[change.Row]:
			case !change.added:
				removed[change.Row] = change.revision
			case removed[change.Row] != change.revision:
				added[change.Row] = change.revision
			}
		})
	})
}
