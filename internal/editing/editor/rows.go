package editor

import (
	"cmp"
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/check"
)

// List is a page of items at one revision.
type List[T any] struct {
	Revision int64 `json:"revision"`
	Total    int   `json:"total"`
	Items    []T   `json:"items"`
	// TooMany names the tables of whose grants only a sample is counted and listed.
	TooMany []string `json:"too_many,omitempty"`
}

func listOf[T, U any](v *view, all []T, page Page, show func(T) U) List[U] {
	return List[U]{Revision: v.revision, Total: len(all), Items: mapped(pageOf(all, page), show)}
}

// RowQuery selects rows. Empty fields select all.
type RowQuery struct {
	Text                        string
	Type, Subject, Role, Domain string
}

// Rows searches the rows, in their stored order. The table grants of a given subject, role or domain follow them.
func (e *Editor) Rows(ctx context.Context, caller string, query RowQuery, page Page) (List[*Row], error) {
	v, err := e.watching(ctx, caller)
	if err != nil {
		return List[*Row]{}, err
	}
	finds, err := v.finder(ctx, query.Text)
	if err != nil {
		return List[*Row]{}, err
	}
	matches := func(row adapter.Row) bool { return v.selects(query, row) && (query.Text == "" || foundIn(row, finds)) }

	// Sorting the IDs alone, and then fetching one page, copies no more rows than are shown.
	var ids []int64
	var found []adapter.StoredRow
	err = v.scan(ctx, func(keep keeper) error {
		ids, found = nil, nil
		for stored := range v.index.Rows() {
			if keep(stored.Row) && matches(stored.Row) {
				ids = append(ids, stored.ID)
			}
		}
		slices.Sort(ids)
		shown := pageOf(ids, page)
		if len(shown) == 0 {
			return nil
		}
		for stored := range v.index.Rows() {
			if stored.ID >= shown[0] && stored.ID <= shown[len(shown)-1] && keep(stored.Row) && matches(stored.Row) {
				found = append(found, stored)
			}
		}
		return nil
	})
	if err != nil {
		return List[*Row]{}, err
	}
	slices.SortFunc(found, byID)
	grants, tooMany, err := v.tableRows(ctx, query)
	if err != nil {
		return List[*Row]{}, err
	}
	grants = kept(grants, func(s sourced) bool { return matches(s.row) })
	slices.SortFunc(grants, func(a, b sourced) int {
		return cmp.Or(v.widestFirst(v.domainField(a.row), v.domainField(b.row)), compareNames(v.subjectField(a.row), v.subjectField(b.row)), compareSourced(a, b))
	})
	list := listOf(v, grants, Page{max(page.Offset-len(ids), 0), page.Limit - len(found)}, v.sourcedRow)
	list.Total, list.Items, list.TooMany = len(ids)+len(grants), append(v.storedRows(found), list.Items...), tooMany
	return list, v.finish(ctx)
}

// tableRows returns the table grants that the caller may see, and that may meet a query.
func (v *view) tableRows(ctx context.Context, query RowQuery) (grants []sourced, tooMany []string, err error) {
	x := v.extras().watchable()
	if len(x.tables) == 0 || query.Subject+query.Role+query.Domain == "" || query.Type != "" && query.Type != grantType {
		return nil, nil, nil
	}
	in := throughout(v.roots(v.watch)...)
	if query.Domain != "" {
		if err := v.resolve(ctx, []string{query.Domain}); err != nil || !v.watch.covers(v.chains[query.Domain]) {
			return nil, nil, err
		}
		in = at(query.Domain)
	}
	exactly := func(name string, fits func(string) bool) []string {
		if name == "" {
			return nil
		}
		return kept([]string{name}, fits)
	}
	for _, table := range x.tables {
		if _, err := x.read(ctx, table, check.GrantQuery{Subjects: exactly(query.Subject, table.Takes), Roles: exactly(query.Role, table.Gives)}, in); err != nil {
			return nil, nil, err
		}
	}
	grants, err = x.visible(ctx)
	return grants, x.tooMany, err
}

func byID(a, b adapter.StoredRow) int { return cmp.Compare(a.ID, b.ID) }

func (v *view) selects(query RowQuery, row adapter.Row) bool {
	is := func(wanted, value string) bool { return wanted == "" || wanted == value }
	if !is(query.Type, row.Type) {
		return false
	}
	if query.Subject == "" && query.Role == "" && query.Domain == "" {
		return true
	}
	if !v.standard() && !v.readable(row) { // any field may be the one
		has := func(wanted string) bool {
			return wanted == "" || slices.Contains(row.WithoutEnd().Fields()[1:], wanted)
		}
		return has(query.Subject) && has(query.Role) && has(query.Domain)
	}
	return is(query.Subject, v.subjectField(row)) && is(query.Domain, v.domainField(row)) &&
		(query.Role == "" || row.Type == grantType && query.Role == roleField(row))
}
