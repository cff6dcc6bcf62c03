package schema

import (
	"context"
	"fmt"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// read runs a part's query for some of r's IDs, and files the rows in r.
func (p *Plan) read(ctx context.Context, via Via, part *part, ids []string, r *Resolved) error {
	c := p.catalog
	var locked lockedRows
	if c.Dialect.Locking(via.Lock) != "" {
		var err error
		if locked, err = c.lock(ctx, via, part, ids); err != nil {
			return err
		}
	}
	strays, err := p.query(ctx, via, part, ids, r)
	if err == nil && strays {
		// A lax collation finds the row 'abc' for the ID 'ABC', which stays missing.
		// But if an ID with a row of its own finds another, a handler's SQL would touch both.
		found := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !r.Of(id).Exists() })
		if len(found) > 0 {
			if strays, err = p.query(ctx, via, part, found, prepare(part.asked, found)); err == nil && strays {
				err = errNotUnique(part)
			}
		}
	}
	if err != nil || locked == nil {
		return err
	}
	for _, id := range ids {
		if i := r.position(id); !locked.cover(part, r.lineages[i]) {
			r.lineages[i] = Lineage{}
		}
	}
	return nil
}

func errNotUnique(part *part) error {
	kind := part.levels[0]
	return fmt.Errorf("one ID found several rows: %s.%s, or the key of an ancestor, is not unique", kind.Table, part.asked.Name)
}

// query reports whether any row had a key that was not asked for.
func (p *Plan) query(ctx context.Context, via Via, part *part, ids []string, r *Resolved) (strays bool, err error) {
	c := p.catalog
	if read, strays, err := p.queryGraph(ctx, via, part, ids, r); read {
		return strays, err
	}
	// A transaction has its own view of the revision, which is read apart.
	withToken := c.revision != "" && via.Tx == nil
	rows, err := c.run(ctx, via, part, ids, withToken)
	if err != nil {
		return false, err
	}
	defer rows.Close()

	cells := make([]cell, part.width+len(part.bits))
	targets := make([]any, len(cells), len(cells)+2)
	for i := range cells {
		targets[i] = &cells[i]
	}
	if withToken {
		targets = append(targets, (*token)(&r.Token))
	}
	if c.needsAutocommit(via) {
		targets = append(targets, sqltx.Autocommit{})
	}
	var row rowReader
	if via.Rows {
		if targets, err = row.extend(rows, targets); err != nil {
			return false, err
		}
	}
	room := make([]string, 0, (len(part.levels)+1)*len(ids))
	next := r.position(ids[0]) // rows tend to come in the order asked

	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return false, err
		}
		at := next
		if at >= len(r.ids) || !cells[0].is(r.ids[at]) {
			if at = r.position(cells[0].text()); at < 0 {
				strays = true
				continue
			}
		}
		if r.lineages[at].Exists() {
			return false, errNotUnique(part)
		}
		start := len(room)
		var whole bool
		if room, whole = part.appendLineage(room, r.ids[at], cells[:part.width]); whole {
			lineage := Lineage{IDs: room[start:len(room):len(room)]}
			for i, bit := range part.bits {
				if cells[part.width+i].is("1") {
					lineage.met |= 1 << bit
				}
			}
			if r.lineages[at] = lineage; via.Rows {
				row.keep(r, at)
			}
		}
		next = at + 1
	}
	return strays, rows.Err()
}

// appendLineage reads a row's IDs, up to one that names no parent. It reports
// false if a row names a parent that the join did not find.
func (p *part) appendLineage(ids []string, id string, cells []cell) ([]string, bool) {
	if !p.byKey() {
		if cells = cells[1:]; !p.levels[0].Key.Storable(cells[0].text()) {
			return ids, false
		}
		id = cells[0].text()
	}
	ids = append(ids, id)
	for cells = cells[1:]; len(cells) > 1; cells = cells[2:] {
		named, parent := &cells[0], &cells[1]
		if parent.null() {
			return ids, named.null() || named.is("0")
		}
		if !chain.Encodable(parent.text()) { // a NUL could pose as several domains of a chain
			return ids, false
		}
		ids = append(ids, parent.text()) // the parent's own spelling counts
	}
	if len(cells) == 1 && !cells[0].null() { // for the next part to find
		ids = append(ids, cells[0].text())
	}
	return ids, true
}
