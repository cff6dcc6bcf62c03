package editor

import (
	"context"
	"slices"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// maxRecipients keeps a transfer from multiplying into an import's worth of rows.
const maxRecipients = 100

// Transfer gives others a subject's own rows, takes them from the subject, or both.
type Transfer struct {
	Options
	From   string
	To     []string
	Remove bool
	// Until, if it is not zero, is the latest end of what To get.
	Until time.Time
}

// Omission is one of a subject's rows that a transfer neither gives nor takes.
type Omission struct {
	Row *Row   `json:"row"`
	Why string `json:"why"`
}

type omission struct {
	sourced
	why error
}

func (t Transfer) check() error {
	switch {
	case t.From == "":
		return fault.Invalid("from must name a subject")
	case len(t.To) == 0 && (!t.Remove || !t.Until.IsZero()):
		return fault.Invalid("to must name a subject, unless remove is set and until is not")
	case len(t.To) > maxRecipients:
		return fault.Invalid("rights can go to %d people at once, and this names %d", maxRecipients, len(t.To))
	case slices.Contains(t.To, t.From):
		return fault.Invalid("%s cannot be given their own rights", phrase.Subject(t.From))
	}
	return t.validate()
}

// Transfer makes one change of those of the subject's rows that the caller may see, and may give or take. It tells which it left out.
// It never shortens a grant that a recipient has already.
func (e *Editor) Transfer(ctx context.Context, caller string, t Transfer) (Outcome, error) {
	if err := t.check(); err != nil {
		return Outcome{}, err
	}
	v, err := e.editing(ctx, caller)
	if err != nil {
		return Outcome{}, err
	}
	if v.watch = v.reach(); v.watch.nowhere() {
		return Outcome{}, fault.ErrDenied
	}
	if err := v.unfollowable(); err != nil {
		return Outcome{}, err
	}
	if err := v.checkRecipients(t); err != nil {
		return Outcome{}, err
	}
	p := &proposal{Options: t.Options, source: byTransfer}
	if err := v.planTransfer(ctx, t, p); err != nil {
		return Outcome{}, err
	}
	return v.submit(ctx, p)
}

// checkRecipients refuses a name that no row could have, even if there is nothing to give it.
func (v *view) checkRecipients(t Transfer) error {
	for _, name := range t.To {
		if _, err := adapter.NewRow(grantType, name); err != nil {
			return fault.Invalid("to must not hold a blank name")
		}
		if err := unpadded(name); err != nil {
			return err
		}
	}
	if !t.Until.IsZero() && !t.Until.After(v.checker.Now()) {
		return errPast(t.Until)
	}
	return nil
}

func (v *view) planTransfer(ctx context.Context, t Transfer, p *proposal) error {
	rows, err := v.ownRows(ctx, t.From)
	if err != nil {
		return err
	}
	editable := kept(rows, v.mayEdit)
	g, err := v.granter(ctx, mapped(editable, v.domainField)...)
	if err != nil {
		return err
	}
	f, err := v.foresight(ctx, editable)
	if err != nil {
		return err
	}
	for _, row := range rows {
		given := endingBy(row, t.Until)
		why, err := g.obstacle(ctx, f, t, row, given)
		if err != nil {
			return err
		}
		if why != nil {
			p.omitted = append(p.omitted, omission{sourced{row: row}, why})
			continue
		}
		if t.Remove {
			p.remove = append(p.remove, row)
		}
		for _, name := range union(t.To, nil) {
			given.Values[v.subjectColumn(row)] = name
			if err := v.storable(given); err != nil {
				return err
			}
			if !v.index.Ended(row) && lasts(v.index, given).Before(endOf(given)) && (row.Type != grantType || roleField(row) != name) {
				p.add = append(p.add, given)
			}
		}
	}
	grants, tooMany, err := v.tableRows(ctx, RowQuery{Subject: t.From})
	slices.SortFunc(grants, compareSourced)
	for _, grant := range grants {
		p.omitted = append(p.omitted, omission{grant, phrase.New("this can be changed only in the application")})
	}
	p.sampled = len(tooMany) > 0
	for _, table := range tooMany {
		p.warn("the table %s has too many grants to list all that are left out", table)
	}
	return err
}

// ownRows returns the visible rows that name a subject, in their stored order.
func (v *view) ownRows(ctx context.Context, subject string) ([]adapter.Row, error) {
	var found []adapter.StoredRow
	for stored := range v.index.Rows() {
		if v.subjectField(stored.Row) == subject && v.readable(stored.Row) {
			found = append(found, stored)
		}
	}
	slices.SortFunc(found, byID)
	rows := rowsOf(found)
	err := v.resolve(ctx, mapped(rows, v.domainField))
	return kept(rows, func(row adapter.Row) bool {
		return v.watch.everywhere() || v.watch.covers(v.rowChain(v.domainField(row)))
	}), err
}

// endingBy returns a row with its own end or a limit, whichever comes first. A zero limit is none.
func endingBy(row adapter.Row, limit time.Time) adapter.Row {
	if end, ends := row.End(); limit.IsZero() || ends && end.Before(limit) {
		return row
	}
	return row.Until(limit)
}

// obstacle says why a row is left out of a transfer, or returns nil. given is the row with the end that recipients would get.
func (g *granter) obstacle(ctx context.Context, f *foresight, t Transfer, row, given adapter.Row) (*phrase.Phrase, error) {
	switch {
	case !g.edit.everywhere() && !g.mayEdit(row):
		return phrase.New("you may not edit the policy there"), nil
	case g.isBan(row):
		return phrase.New("this is a ban and no right, so it stays as it is"), nil
	}
	if t.Remove {
		if against, err := g.objection(ctx, row, false); err != nil || against != "" {
			return against.Phrase(), err
		}
		if g.mayLeadToDeny(row) {
			if limit, err := f.limit(ctx, deed{row, false, lasts(g.index, row)}); err != nil || limit != nil {
				return liftsForLonger(), err
			}
		}
	}
	switch {
	case len(t.To) == 0 || g.index.Ended(row) && t.Remove:
		return nil, nil
	case g.index.Ended(row):
		return phrase.New("this has ended"), nil
	case g.staleRow(row) != nil || g.storable(row) != nil:
		return phrase.New("this could not be added today"), nil
	case row.Type != grantType && !t.Until.IsZero():
		return phrase.New("only a role can have an end, and this is a single permission"), nil
	}
	if may, err := g.mayAdd(ctx, given); err != nil || !may {
		if g.objected != "" {
			return g.objected.Phrase(), err
		}
		return phrase.New("you can give only what you hold there yourself"), err
	}
	limit, err := f.limit(ctx, deed{given, true, endOf(given)})
	if limit == nil {
		return nil, err
	}
	return limit.Phrase(), nil
}

// isBan reports whether a row denies, or grants a role that does nothing else there.
func (v *view) isBan(row adapter.Row) bool {
	chain := v.rowChain(v.domainField(row))
	if row.Type != grantType || !v.model.Denies() || chain == nil {
		return v.denies(row)
	}
	behind, _ := v.holdingsOf(v.index, nil).applying(roleField(row), chain)
	return len(behind) > 0 && !slices.ContainsFunc(behind, func(p index.Permission) bool { return !p.Deny })
}

func (v *view) omissions(omitted []omission) []Omission {
	shown := make([]Omission, min(len(omitted), maxListed))
	for i := range shown {
		shown[i].Row = v.sourcedRow(omitted[i].sourced)
		v.tell(&shown[i].Why, omitted[i].why)
	}
	return shown
}
