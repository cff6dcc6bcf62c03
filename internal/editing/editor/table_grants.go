package editor

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// How many of one table's grants are read for one question.
const (
	defaultMaxRead = 100_000
	// sampleSize is how many are kept where there are more. Up to so many, reading all is cheaper than narrowing.
	sampleSize = 1000
	// namesAtOnce keeps a statement within MySQL's packet.
	namesAtOnce = 2000
)

func (e *Editor) maxRead() int {
	if e.readLimit > 0 {
		return e.readLimit
	}
	return defaultMaxRead
}

// extras gathers the grants that are no policy rows, as far as one question needs them.
// With nothing declared, it reads nothing.
type extras struct {
	v      *view
	tables []*schema.TableGrant
	limit  int
	window schema.Window
	// spans, if not nil, is told when each row that is read begins and ends.
	spans spans
	found []check.Extra
	seen  map[check.Extra]bool
	// tooMany names the tables of which only a sample was read.
	tooMany []string
	// prefixes are those of the roles that came with the request, such as "network:".
	prefixes []string
}

func (v *view) extras() *extras {
	return &extras{v: v, tables: v.checker.DeclaredGrants(), limit: v.editor.maxRead(), seen: map[check.Extra]bool{}}
}

// only leaves out the tables that keep refuses.
func (x *extras) only(keep func(*schema.TableGrant) bool) *extras {
	x.tables = slices.DeleteFunc(slices.Clone(x.tables), func(table *schema.TableGrant) bool { return !keep(table) })
	return x
}

// over returns a revision with all that has been gathered.
func (x *extras) over(rows *index.Index) *index.Index {
	return rows.With(check.GrantsIn(x.found))
}

func (x *extras) add(found []check.Extra) {
	for _, extra := range found {
		if !x.seen[extra] {
			x.seen[extra] = true
			x.found = append(x.found, extra)
		}
	}
}

// TooManyError says that a decision would have to rest on more of a table's grants than the editor reads.
type TooManyError struct {
	Table string
	Limit int
}

func (e *TooManyError) Error() string { return e.Phrase().Error() }

// Phrase lets the page word the error.
func (e *TooManyError) Phrase() *phrase.Phrase {
	return phrase.New("this depends on more than %d grants in the table %s, which is more than the policy editor reads", e.Limit, e.Table)
}

func (e *TooManyError) Unwrap() error { return schema.ErrTooMany }

// complete fails if only a sample of some table was read.
func (x *extras) complete() error {
	if len(x.tooMany) > 0 {
		return &TooManyError{x.tooMany[0], x.limit}
	}
	return nil
}

// bring adds the roles of everyone and of signed-in users, and for the caller those that came with the request.
func (x *extras) bring(ctx context.Context, subjects ...string) error {
	for _, subject := range subjects {
		brought, err := x.v.checker.Brought(ctx, subject)
		if err != nil {
			return err
		}
		x.add(brought)
		for _, extra := range brought {
			if prefix := kindOf(extra.Role) + ":"; extra.Name == check.FromCaller && !slices.Contains(x.prefixes, prefix) {
				x.prefixes = append(x.prefixes, prefix)
			}
		}
	}
	return nil
}

// likeBrought reports whether a role is a token's group, or of another sort that the caller brought and so that others may bring too.
func (x *extras) likeBrought(role string) bool {
	return x.v.editor.tokenGroup(role) || slices.ContainsFunc(x.prefixes, func(prefix string) bool { return strings.HasPrefix(role, prefix) })
}

// region is where the grants lie that a question is about.
type region struct {
	places []string
	wide   bool // also around and within the places, which must be resolved
}

func at(places ...string) region         { return region{places: places} }
func throughout(places ...string) region { return region{places: places, wide: true} }

// read adds and returns one table's grants that meet a query and count in a region. It may give some from elsewhere too.
func (x *extras) read(ctx context.Context, table *schema.TableGrant, query check.GrantQuery, in region) ([]check.Extra, error) {
	query.Only = table
	if x.spans != nil {
		return x.readSpans(ctx, query, in)
	}
	found, err := x.sample(ctx, query, in)
	x.add(found)
	return found, err
}

// sample is fetch, except that it keeps some of too many grants, and notes their table.
func (x *extras) sample(ctx context.Context, query check.GrantQuery, in region) ([]check.Extra, error) {
	found, err := x.fetch(ctx, query, in)
	if !errors.Is(err, schema.ErrTooMany) {
		return found, err
	}
	if table := query.Only.Table(); !slices.Contains(x.tooMany, table) {
		x.tooMany = append(x.tooMany, table)
	}
	return first(found, sampleSize), nil
}

// fetch narrows a query to a region. Beside schema.ErrTooMany it returns what it has read.
func (x *extras) fetch(ctx context.Context, query check.GrantQuery, in region) ([]check.Extra, error) {
	switch table := query.Only; {
	case !in.wide:
		query.Domains = kept(in.places, func(place string) bool {
			return table.Domain == nil && place == everywhere || table.Domain != nil && table.Domain.Name == kindOf(place)
		})
		return x.query(ctx, query, x.limit)
	case table.Domain == nil || slices.Contains(in.places, everywhere):
		return x.query(ctx, query, x.limit)
	default:
		return x.queryNear(ctx, query, in.places)
	}
}

// queryNear lists the places within some others only if the grants are too many without that.
func (x *extras) queryNear(ctx context.Context, query check.GrantQuery, places []string) ([]check.Extra, error) {
	if liesIn(query.Only.Domain, kindsOf(places)) {
		if found, err := x.query(ctx, query, min(sampleSize, x.limit)); !errors.Is(err, schema.ErrTooMany) {
			return found, err
		}
	}
	near, listed, err := x.v.placesNear(ctx, query.Only.Domain, places, x.limit)
	if err != nil {
		return nil, err
	}
	if listed {
		query.Domains = near
	}
	return x.query(ctx, query, x.limit)
}

// query takes lists of any length. Beside schema.ErrTooMany it returns what it has read.
func (x *extras) query(ctx context.Context, query check.GrantQuery, limit int) ([]check.Extra, error) {
	var found []check.Extra
	for _, subjects := range batches(query.Subjects) {
		for _, roles := range batches(query.Roles) {
			for _, domains := range batches(query.Domains) {
				some, err := x.v.checker.TableGrants(ctx, check.GrantQuery{
					Only: query.Only, Subjects: subjects, Roles: roles, Domains: domains, Limit: limit, Sample: true, Window: x.window,
					Spans: query.Spans, Upcoming: query.Upcoming,
				})
				if found = append(found, some...); err == nil && len(found) > limit {
					err = schema.ErrTooMany
				}
				if err != nil {
					return found, err
				}
			}
		}
	}
	return found, nil
}

// batches keeps nil, which stands for any name, apart from a list of none.
func batches(names []string) [][]string {
	if names == nil {
		return [][]string{nil}
	}
	return slices.Collect(slices.Chunk(names, namesAtOnce))
}

// forward adds the table grants on every path from some subjects, in any of some revisions.
// Where leads is not nil, it adds only those that it wants.
func (x *extras) forward(ctx context.Context, from []string, in region, leads *leads, revisions ...*index.Index) error {
	return x.follow(from, towardsRoles(mapped(revisions, x.over)...), func(table *schema.TableGrant, names []string) ([]string, error) {
		query := check.GrantQuery{Subjects: kept(names, table.Takes), Roles: leads.rolesIn(table)}
		if len(query.Subjects) == 0 {
			return nil, nil
		}
		found, err := x.read(ctx, table, query, in)
		return mapped(found, func(extra check.Extra) string { return extra.Role }), err
	})
}

// backward adds the table grants on every path to some roles, in any of some revisions.
func (x *extras) backward(ctx context.Context, from []string, in region, revisions ...*index.Index) error {
	return x.follow(from, towardsMembers(mapped(revisions, x.over)...), func(table *schema.TableGrant, names []string) ([]string, error) {
		query := check.GrantQuery{Roles: kept(names, table.Gives)}
		if len(query.Roles) == 0 {
			return nil, nil
		}
		found, err := x.read(ctx, table, query, in)
		return mapped(found, func(extra check.Extra) string { return extra.Subject }), err
	})
}

// follow goes as far as it can in memory, asks each table about the names that it met, and goes on from the answers.
func (x *extras) follow(from []string, known edges, ask func(*schema.TableGrant, []string) ([]string, error)) error {
	if len(x.tables) == 0 {
		return nil
	}
	seen := map[string]bool{"": true}
	for len(from) > 0 {
		var met []string
		meet := func(_, name string) {
			if !seen[name] {
				seen[name] = true
				met = append(met, name)
			}
		}
		for _, name := range from {
			meet("", name)
		}
		for i := 0; i < len(met); i++ {
			known(met[i], meet)
		}
		from = nil
		for _, table := range x.tables {
			next, err := ask(table, met)
			if err != nil {
				return err
			}
			from = append(from, next...)
		}
	}
	return nil
}

func kept[T any](items []T, keep func(T) bool) []T {
	found := []T{}
	for _, item := range items {
		if keep(item) {
			found = append(found, item)
		}
	}
	return found
}
