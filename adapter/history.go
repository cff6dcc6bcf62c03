package adapter

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// History is read in pages, so that one huge entry costs little memory.
const (
	headingsPerPage = 200
	rowsPerPage     = 2000
)

// HistoryQuery selects entries. A field left at zero selects all.
type HistoryQuery struct {
	// Subject and Domain leave only the rows that name exactly them, and the entries that have any.
	// A row's subject is its first value; its domain is a permission's second value, or a grant's third.
	Subject, Domain string
	// Match is a search by any other test, such as for the grants of one role. It leaves only the rows that it accepts,
	// and the entries that have any. Unlike Keep, it does not count the other rows. It may use the database.
	Match  func(Row) bool
	Author string
	// From and To leave the entries made at or after the one, and before the other.
	From, To time.Time
	// Revision selects that one entry; Before, for paging, those with a lower number.
	Revision, Before int64
	// Limit is the most entries to return.
	Limit int
	// Keep is for a reader who may see only some rows. It drops rows and entries as Match does, but counts the rows that
	// it refuses in Entry.Hidden. So you can tell that an entry is shown only in part. It may use the database.
	Keep func(Row) bool
	// MaxRows cuts each entry's rows; Entry.Omitted counts those that were cut.
	MaxRows int
}

func (q *HistoryQuery) narrows() bool {
	return q.Subject != "" || q.Domain != "" || q.Match != nil || q.Keep != nil
}

func (q *HistoryQuery) names(row Row) bool {
	return (q.Subject == "" || row.Values[0] == q.Subject) && (q.Domain == "" || row.domain() == q.Domain) && (q.Match == nil || q.Match(row))
}

// rowCondition narrows the changes table by its indexes.
func (q *HistoryQuery) rowCondition() (condition string, args []any) {
	if q.Subject != "" {
		condition, args = " AND subject_key = ?", append(args, keyOf(q.Subject))
	}
	if q.Domain != "" {
		condition, args = condition+" AND domain_key = ?", append(args, keyOf(q.Domain))
	}
	return condition, args
}

// History returns the entries that a query selects, newest first.
func (a *Adapter) History(ctx context.Context, query HistoryQuery) ([]Entry, error) {
	c, err := a.connect(ctx)
	if err != nil {
		return nil, err
	}
	if query.Revision < 0 || query.Before < 0 || query.Limit < 0 || query.MaxRows < 0 {
		return nil, fault.Invalid("a history query's numbers must not be negative")
	}
	now, err := c.state()
	if err != nil || !plainText(query.Author) { // no such author can have been stored
		return nil, err
	}
	after, before := now.pruned, now.Number+1
	if query.Before > 0 {
		before = min(before, query.Before)
	}
	if query.Revision > 0 {
		after, before = max(after, query.Revision-1), min(before-1, query.Revision)+1
	}
	entries, err := c.search(&query, after, before)
	if err != nil {
		return nil, err
	}
	// An entry pruned meanwhile may have been read in part.
	if now, err = c.state(); err != nil {
		return nil, err
	}
	return slices.DeleteFunc(entries, func(e Entry) bool { return e.Revision.Number <= now.pruned }), nil
}

// search reads the revisions strictly between after and before.
func (c conn) search(q *HistoryQuery, after, before int64) ([]Entry, error) {
	condition, args := q.rowCondition()
	if condition != "" {
		condition = " AND revision IN (SELECT revision FROM " + c.changes + " WHERE 1 = 1" + condition + ")"
	}
	if q.Author != "" {
		condition, args = condition+" AND author = ?", append(args, q.Author)
	}
	if !q.From.IsZero() {
		condition, args = condition+" AND made_at >= ?", append(args, q.From.UnixMicro())
	}
	if !q.To.IsZero() {
		condition, args = condition+" AND made_at < ?", append(args, q.To.UnixMicro())
	}
	var entries []Entry
	for {
		page, err := c.headings(fmt.Sprintf("revision > ? AND revision < ?%s ORDER BY revision DESC LIMIT %d", condition, headingsPerPage),
			append([]any{after, before}, args...)...)
		if err != nil {
			return nil, err
		}
		for rest := page; len(rest) > 0; {
			run := rest[:runLength(rest)]
			if err := c.fill(q, run); err != nil {
				return nil, err
			}
			for _, h := range run {
				if h.size() == 0 && q.narrows() {
					continue
				}
				if entries = append(entries, h.Entry); len(entries) == q.Limit {
					return entries, nil
				}
			}
			rest = rest[len(run):]
		}
		if len(page) < headingsPerPage {
			return entries, nil
		}
		before = page[len(page)-1].Revision.Number
	}
}

// runLength is how many headings one query can fill: neighbours that are small together, or else one.
func runLength(headings []heading) int {
	n, rows := 1, headings[0].count
	for n < len(headings) && headings[n].Revision == headings[n-1].Previous && rows+headings[n].count < rowsPerPage {
		rows += headings[n].count
		n++
	}
	return n
}

// fill gives a run of headings, newest first, the rows that the query keeps.
func (c conn) fill(q *HistoryQuery, run []heading) error {
	condition, args := q.rowCondition()
	if q.Keep != nil {
		condition, args = "", nil // Hidden counts over the whole entry
	}
	from, to := run[len(run)-1].firstSeq, run[0].endSeq()
	if h := &run[0]; len(run) == 1 && !q.narrows() && q.MaxRows > 0 && h.count > int64(q.MaxRows) {
		to, h.Omitted = from+int64(q.MaxRows), int(h.count)-q.MaxRows
	}
	var page []changed
	for from < to {
		page = page[:0]
		err := c.changesWhere(fmt.Sprintf("seq >= ? AND seq < ?%s ORDER BY seq LIMIT %d", condition, rowsPerPage),
			append([]any{from, to}, args...), func(row changed) { page = append(page, row) })
		if err != nil {
			return err
		}
		for _, row := range page { // with the connection free again, for Keep
			i := run[0].Revision.Number - row.revision
			switch {
			case i < 0 || i >= int64(len(run)):
			case q.Keep != nil && !q.Keep(row.Row):
				run[i].Hidden++
			case !q.names(row.Row):
			case q.MaxRows > 0 && run[i].size() == q.MaxRows:
				run[i].Omitted++
			default:
				run[i].take(row)
			}
		}
		if len(page) < rowsPerPage {
			break
		}
		from = page[len(page)-1].seq + 1
	}
	return nil
}
