package adapter

import (
	"database/sql"
	"fmt"
)

// The record mirrors the policy table as of the current revision, ID for ID.
// Only the holder of the revision's lock writes it.

// recorded is one row of the record.
type recorded struct{ seq, id int64 }

func (c conn) recordWhere(condition string, args []any, visit func(Row, recorded)) error {
	return c.each("SELECT seq, rule_id, fields FROM "+c.record+" WHERE "+condition+c.suffix, args, func(rows *sql.Rows) error {
		var r recorded
		var text string
		if err := rows.Scan(&r.seq, &r.id, &text); err != nil {
			return err
		}
		row, err := decode(text)
		if err == nil {
			visit(row, r)
		}
		return err
	})
}

// recordByDigest visits at least the rows with these digests, once each.
func (w *writer) recordByDigest(digests []int64, visit func(Row, recorded)) error {
	if len(digests) > scanAbove && int64(len(digests)) > w.now.rows/8 {
		return w.recordWhere("1 = 1", nil, visit)
	}
	return w.among(digests, func(in string, args []any) error { return w.recordWhere("digest "+in, args, visit) })
}

// recordLike visits at least the rows that match a pattern.
func (c conn) recordLike(p pattern, visit func(Row, recorded)) error {
	for i, value := range p.Values[:3] {
		if value != "" {
			return c.recordWhere(fmt.Sprintf("v%d_key = ?", i), []any{keyOf(value)}, visit)
		}
	}
	return c.recordWhere("1 = 1", nil, visit)
}

// rewriteRecord makes the record agree with the table on each touched row.
func (w *writer) rewriteRecord(touched []*touchedRow) error {
	type copyOf struct {
		*touchedRow
		recorded
	}
	var drop []int64
	var put []copyOf
	for _, t := range touched {
		if t.settled() {
			continue
		}
		for _, old := range t.inRecord {
			drop = append(drop, old.seq)
			w.now.remove(old.id, t.digest)
		}
		t.inRecord = t.inRecord[:0]
		for _, id := range t.ids {
			r := recorded{seq: w.takeSeq(), id: id}
			t.inRecord, put = append(t.inRecord, r), append(put, copyOf{t, r})
			w.now.add(id, t.digest)
		}
	}
	err := w.among(drop, func(in string, args []any) error {
		_, err := w.exec("DELETE FROM "+w.record+" WHERE seq "+in, args...)
		return err
	})
	if err != nil {
		return err
	}
	return insert(w.conn, w.record, "seq, rule_id, digest, v0_key, v1_key, v2_key, fields", put, func(args []any, c copyOf) []any {
		v := &c.row.Values
		return append(args, c.seq, c.id, c.digest, keyOf(v[0]), keyOf(v[1]), keyOf(v[2]), encode(c.row))
	})
}
