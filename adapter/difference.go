package adapter

import (
	"database/sql"
	"slices"
)

// difference is how the table departs from the record at one moment.
type difference struct {
	at            state
	table, record tally
	extra         []StoredRow     // in the table only
	missing       map[place]int64 // in the record only, with its seq there
	lost          int             // how many of the missing are not back under another ID
}

// place is a row under an ID.
type place struct{ id, digest int64 }

func (d *difference) none() bool {
	return len(d.extra) == 0 && len(d.missing) == 0 && d.record == d.at.tally
}

// massive reports whether this looks like a table caught between being emptied and filled again.
func (d *difference) massive() bool {
	return d.lost > 0 && d.table.rows == 0 || d.lost > 1 && int64(d.lost)*10 >= d.record.rows || d.lost >= 100
}

// differ needs a snapshot or the revision's lock. It feeds the table to loader, which may be nil.
func (c conn) differ(at state, loader Loader) (*difference, error) {
	d := &difference{at: at, record: at.tally}
	if loader != nil {
		loader.Reset()
	}
	err := c.allRules(func(stored *StoredRow) {
		d.table.add(stored.ID, digestOf(&stored.Row))
		if loader != nil {
			loader.Add(*stored)
		}
	})
	if err != nil || d.table == at.tally {
		return d, err
	}

	d.table, d.record, d.missing = tally{}, tally{}, make(map[place]int64, max(0, min(at.rows, d.table.rows)))
	var p place
	var seq int64
	err = c.each("SELECT seq, rule_id, digest FROM "+c.record, nil, func(rows *sql.Rows) error {
		err := rows.Scan(&seq, &p.id, &p.digest)
		d.missing[p] = seq
		d.record.add(p.id, p.digest)
		return err
	})
	if err != nil {
		return nil, err
	}
	moved := map[int64]bool{}
	err = c.allRules(func(stored *StoredRow) {
		p := place{stored.ID, digestOf(&stored.Row)}
		d.table.add(p.id, p.digest)
		if _, ok := d.missing[p]; ok {
			delete(d.missing, p)
		} else {
			d.extra, moved[p.digest] = append(d.extra, *stored), true
		}
	})
	if err != nil {
		return nil, err
	}
	for p := range d.missing {
		if !moved[p.digest] {
			d.lost++
		}
	}
	return d, c.checkScans(max(d.table.rows, d.record.rows))
}

func (d *difference) places() []place {
	places := make([]place, 0, len(d.extra)+len(d.missing))
	for i := range d.extra {
		places = append(places, place{d.extra[i].ID, digestOf(&d.extra[i].Row)})
	}
	for p := range d.missing {
		places = append(places, p)
	}
	return places
}

// stillHolds checks a difference that other writers have overtaken. One of them
// may have taken it in, or revoked a row that it would now bring back.
func (w *writer) stillHolds(d *difference) (bool, error) {
	if len(d.extra)+len(d.missing) > scanAbove || d.record != d.at.tally || w.now.Number < d.at.Number {
		return false, nil
	}
	places := d.places()
	var ids, digests []int64
	for _, p := range places {
		ids, digests = append(ids, p.id), append(digests, p.digest)
	}
	inTable, inRecord := map[place]bool{}, map[place]int64{}
	if err := w.rulesByID(ids, func(s *StoredRow) { inTable[place{s.ID, digestOf(&s.Row)}] = true }); err != nil {
		return false, err
	}
	if err := w.recordByDigest(digests, func(row Row, r recorded) { inRecord[place{r.id, digestOf(&row)}] = r.seq }); err != nil {
		return false, err
	}
	return !slices.ContainsFunc(places, func(p place) bool {
		seq, missing := d.missing[p]
		return inTable[p] == missing || inRecord[p] != seq
	}), nil
}

// touchedBy returns the differing rows with their other copies, which decide whether a row has come or gone.
func (w *writer) touchedBy(d *difference) ([]*touchedRow, error) {
	touched := newTouchedSet(len(d.extra))
	for _, stored := range d.extra {
		t := touched.of(stored.Row)
		t.ids = append(t.ids, stored.ID)
	}
	places := d.places()
	digests, concerned := make([]int64, len(places)), make(map[int64]bool, len(places))
	for i, p := range places {
		digests[i], concerned[p.digest] = p.digest, true
	}
	err := w.recordByDigest(digests, func(row Row, r recorded) {
		if !concerned[digestOf(&row)] {
			return
		}
		t := touched.of(row)
		t.inRecord = append(t.inRecord, r)
		if _, gone := d.missing[place{r.id, t.digest}]; !gone {
			t.ids = append(t.ids, r.id)
		}
	})
	return touched.list, err
}
