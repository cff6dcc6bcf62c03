package adapter

import (
	"context"
	"maps"
	"slices"
)

// Origins tells who added each of some rows, when and why, such as for an access review.
// It maps each row to the history entry that last added it. The entries' Added and Removed are left empty.
//
// Give a grant with the end that it is stored with. A row is missing from the map if the history
// never added it, or if that entry has been pruned.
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

func (c conn) lastAdded(rows []Row) (map[Row]int64, error) {
	wanted, subjects := make(map[Row]bool, len(rows)), make([]int64, len(rows))
	for i, row := range rows {
		wanted[row], subjects[i] = true, keyOf(row.Values[0])
	}
	added := make(map[Row]int64, len(rows))
	return added, c.among(subjects, func(in string, args []any) error {
		return c.changesWhere("subject_key "+in, args, func(change changed) {
			if change.added && wanted[change.Row] {
				added[change.Row] = max(added[change.Row], change.revision)
			}
		})
	})
}
