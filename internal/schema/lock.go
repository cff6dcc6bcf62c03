package schema

import (
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/internal/dialect"
)

// lockedRows has, for each level of a part, the keys of the rows that are locked.
type lockedRows []map[string]bool

// lock takes the rows level by level, since PostgreSQL cannot lock the nullable
// side of an outer join. Once a row is held its parent cannot change, so each
// step names the right rows for the next.
func (c *Catalog) lock(ctx context.Context, via Via, part *part, ids []string) (lockedRows, error) {
	locked := make(lockedRows, len(part.levels))
	for level, kind := range part.levels {
		locked[level] = map[string]bool{}
		if ids = c.prepare(kind, ids).ids; len(ids) == 0 {
			continue
		}
		var err error
		if ids, err = c.lockLevel(ctx, via, kind, ids, locked[level]); err != nil {
			return nil, err
		}
		via.Lock = dialect.Shared
	}
	return locked, nil
}

func (c *Catalog) lockLevel(ctx context.Context, via Via, kind *Kind, ids []string, locked map[string]bool) (parents []string, err error) {
	d := c.Dialect
	key, parent := d.Quote(kind.KeyColumn), "NULL"
	if kind.Parent != nil {
		parent = d.Quote(kind.ParentColumn)
	}
	list := listOf(d, kind.KeyType, ids, false)
	// In key order, so that two requests for the same rows queue and do not deadlock.
	rows, err := c.Reader(via, kind.Table).QueryContext(ctx, d.Bind("SELECT "+key+", "+parent+" FROM "+d.Quote(kind.Table)+
		" WHERE "+key+list.test+" ORDER BY "+key+d.Locking(via.Lock)), list.args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var own, above cell
	for rows.Next() {
		if err := rows.Scan(&own, &above); err != nil {
			return nil, err
		}
		locked[own.text()] = true
		if !above.null() {
			parents = append(parents, above.text())
		}
	}
	return slices.Compact(parents), rows.Err()
}

// cover reports whether a lineage is locked whole. One that is not has a row
// that appeared after its level was locked, and could still move.
func (l lockedRows) cover(lineage Lineage) bool {
	for level, id := range lineage.IDs[:min(len(l), len(lineage.IDs))] {
		if !l[level][id] {
			return false
		}
	}
	return true
}
