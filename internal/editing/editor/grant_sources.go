package editor

import (
	"cmp"
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Source is where a grant that is no policy row comes from.
type Source struct {
	Name  string `json:"name"`
	Table string `json:"table,omitempty"`
	Row   string `json:"row,omitempty"`
}

// sourced is a policy row, or with a source a grant that is none.
type sourced struct {
	row    adapter.Row
	source check.Source
}

func (v *view) sourcedOf(extra check.Extra) sourced {
	return sourced{v.model.GrantRow(extra.Grant), extra.Source}
}

func compareSourced(a, b sourced) int {
	return cmp.Or(compareRows(a.row, b.row), cmp.Compare(a.source.Name, b.source.Name), compareNames(a.source.Row, b.source.Row))
}

func (v *view) sourcedRow(s sourced) *Row {
	shown := v.row(s.row)
	if s.source != (check.Source{}) {
		shown.Source, shown.Editable = &Source{Name: s.source.Name, Table: s.source.Table, Row: s.source.Row}, false
	}
	return shown
}

// visible returns those of the gathered grants that the caller may see, leaving out any on a missing thing.
func (x *extras) visible(ctx context.Context) ([]sourced, error) {
	v := x.v
	if err := v.resolve(ctx, mapped(x.found, func(extra check.Extra) string { return extra.Domain })); err != nil {
		return nil, err
	}
	return mapped(kept(x.found, func(extra check.Extra) bool {
		return v.chains[extra.Domain] != nil && v.watch.covers(v.chains[extra.Domain])
	}), v.sourcedOf), nil
}

// watchable leaves out the tables that hold nothing that the caller may see.
func (x *extras) watchable() *extras {
	return x.only(func(table *schema.TableGrant) bool { return table.Domain != nil || x.v.watch.everywhere() })
}

// checkRemovals makes sure that removing a grant never passes for a revoke while something else gives the same grant.
// A row that was typed and is not stored is refused. Any other gets a warning.
func (v *view) checkRemovals(ctx context.Context, p *proposal) error {
	x := v.extras()
	if everyone, signedIn := v.checker.Everyone(); len(x.tables) == 0 && everyone == "" && signedIn == "" {
		return nil
	}
	asked := map[index.Grant]adapter.Row{}
	for _, row := range p.remove {
		if row.Type == grantType && v.wellFormed(row) {
			asked[index.Grant{Subject: v.subjectField(row), Role: roleField(row), Domain: v.domainField(row)}] = row
		}
	}
	var domains []string
	for grant := range asked {
		domains = append(domains, grant.Domain)
	}
	if err := v.resolve(ctx, domains); err != nil {
		return err
	}
	var grants []index.Grant
	for grant := range asked {
		if chain := v.chains[grant.Domain]; chain != nil && (v.edit.covers(chain) || v.watch.covers(chain)) {
			grants = append(grants, grant)
		}
	}
	if err := x.lookUp(ctx, grants); err != nil {
		return err
	}

	slices.SortFunc(x.found, func(a, b check.Extra) int { return compareSourced(v.sourcedOf(a), v.sourcedOf(b)) })
	wanted := setOf(grants)
	for _, extra := range x.found {
		if !wanted[extra.Grant] {
			continue
		}
		row := asked[extra.Grant]
		if p.source == byHand && empty(v.index.Copies(row)) {
			return fault.Invalid("the grant [%s] is no policy row, and cannot be removed here: %s", row, whereKept(extra.Source))
		}
		p.warn("the grant [%s] still holds without its policy row: %s", row, whereKept(extra.Source))
	}
	for _, table := range x.tooMany {
		p.warn("the table %s has too many grants to read, and may still give some of those that this removes", table)
	}
	return nil
}

// lookUp adds whatever gives one of some grants, and perhaps more.
func (x *extras) lookUp(ctx context.Context, grants []index.Grant) error {
	for some := range slices.Chunk(grants, namesAtOnce) {
		subjects, roles, domains := map[string]bool{}, map[string]bool{}, map[string]bool{}
		for _, grant := range some {
			subjects[grant.Subject], roles[grant.Role], domains[grant.Domain] = true, true, true
		}
		for _, table := range x.tables {
			query := check.GrantQuery{Subjects: kept(sorted(subjects), table.Takes), Roles: kept(sorted(roles), table.Gives)}
			if _, err := x.read(ctx, table, query, at(sorted(domains)...)); err != nil {
				return err
			}
		}
		if err := x.bring(ctx, kept(sorted(subjects), x.v.person)...); err != nil {
			return err
		}
	}
	return nil
}

func whereKept(source check.Source) *phrase.Phrase {
	if source.Table == "" {
		return phrase.New("the application itself gives that role (%s)", source.Name)
	}
	if source.Row == "" {
		return phrase.New("it is kept in the application's table %s", source.Table)
	}
	return phrase.New("it is kept in the application's table %s, in the row with %s", source.Table, source.Row)
}
