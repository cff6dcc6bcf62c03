package schema

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// MaxGrantRows is how many table grants one statement may find, unless its caller sets another limit.
const MaxGrantRows = 100_000

// GrantRowsFor is the limit for a check of so many targets, each of which may have a few grants of its own.
func GrantRowsFor(targets int) int { return MaxGrantRows + 10*targets }

// ErrTooMany means that a question would need more table grants than its limit.
var ErrTooMany = errors.New("too many table grants")

// GrantQuery picks table grants. A nil list picks any.
type GrantQuery struct {
	Subjects, Roles []string
	// Domains has storable IDs by kind, and an entry for nil to pick "*".
	Domains map[*Kind][]string
	// Follow also picks the rows of the teams that tables give the Subjects, and every row whose subject is a constant.
	Follow bool
	// Unplaced picks only what a list cannot leave to its own SQL: the grants in "*", and
	// without their domains the distinct grants whose role a column names.
	Unplaced bool
	Now      time.Time
	Window   Window
	Limit    int
	// Only picks one declaration, if it is not nil.
	Only *TableGrant
	// Sample keeps the rows up to the limit, beside ErrTooMany.
	Sample bool
	// Spans gives the rows their Span.
	Spans bool
	// Upcoming, with Spans, also picks the rows that have yet to begin. No decision may rest on such a reading.
	Upcoming bool
}

// GrantRow is the grant for which a row stands.
type GrantRow struct {
	Subject, Role string
	// Domain is "" where the query left it out.
	Domain string
	Of     *TableGrant
	// Span is nil unless the query asked for it and the grant has a window.
	Span *Span

	mapping int
	key     string
}

// Row describes the row by its key, and by the columns that the grant comes from.
func (r GrantRow) Row() string {
	g := r.Of
	var parts []string
	add := func(column string, numeric bool, value string) {
		if !numeric {
			value = strconv.Quote(value)
		}
		parts = append(parts, column+" = "+value)
	}
	if r.key != "" {
		add(g.rowKey.Name, g.rowKey.Numeric(), r.key)
	}
	if g.Domain != nil && g.Link.ByKey() {
		add(g.DomainColumn, g.Domain.Numeric(), strings.TrimPrefix(r.Domain, g.Domain.Ref("")))
	}
	for i, p := range []*Party{&g.Subject, &g.Role} {
		if value, _ := p.Value([]string{r.Subject, r.Role}[i]); p.Key.Column != nil {
			add(p.Column, p.Key.Numeric(), value)
		}
	}
	if len(g.Mapped) > 0 {
		add(g.Role.Column, true, g.Mapped[r.mapping].Value.values[0].String())
	}
	if len(parts) == 0 && g.Domain != nil {
		return g.DomainColumn + " of " + r.Domain
	}
	return strings.Join(parts, ", ")
}

// ReadGrants answers a query in one statement, or in none if no table grant could match. Spans may take more.
// The token is as in Resolved.
func (c *Catalog) ReadGrants(ctx context.Context, via Via, q *GrantQuery) (found []GrantRow, token int64, err error) {
	if len(c.Grants) == 0 {
		return nil, 0, nil
	}
	u, values := c.newUnion(via, c.Grants[0].Table()), c.newQuestion(via, nil, q)
	picks := grantPicks{anySubject: q.Subjects == nil, subjects: values.subjects, roles: q.Roles, follow: q.Follow, unplaced: q.Unplaced}
	picks.spans, picks.upcoming = q.Spans, q.Spans && q.Upcoming
	u.addToken() // first, so that a sample has it too
	for _, g := range c.Grants {
		ids, picked := q.Domains[g.Domain]
		_, prefixed := g.RolePrefix()
		switch {
		case q.Only != nil && q.Only != g:
		case q.Domains != nil && (!picked || g.Domain != nil && len(ids) == 0), q.Unplaced && g.Domain != nil && !prefixed:
		case g.Domain == nil || q.Unplaced:
			u.selectGrants(g, picks, "", nil, fragment{})
		case g.Domain.Fetch != nil:
			test := fragment{}.and(g.NamesDomain("g"))
			if reference := g.Link.Reference; q.Domains != nil {
				if ids = slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !reference.InChain(id) }); len(ids) == 0 {
					continue
				}
				test = among(reference, "g", these(ids)).and(test.sql)
			}
			u.selectGrants(g, picks, "", &g.Link.Reference, test)
		default:
			var test fragment
			if q.Domains != nil {
				test = among(g.Domain.Key, "d", these(ids))
			}
			u.selectGrants(g, picks, c.Dialect.Quote(g.Domain.Table)+" d JOIN ", &g.Domain.Key, test.and(g.Domain.LikelyAlive("d")))
		}
	}
	if len(u.branches) == 1 {
		return nil, 0, nil
	}
	reader := grantReader{limit: cmp.Or(q.Limit, MaxGrantRows), sample: q.Sample}
	u.limit = reader.limit + 1 // with the token's
	token, err = u.finish().run(ctx, via, values, reader.take)
	if q.Spans && (err == nil || errors.Is(err, ErrTooMany)) {
		if err := c.settleSpans(ctx, via, reader.rows, q.Now); err != nil {
			return nil, token, grantFault("reading when table grants end", err)
		}
	}
	return reader.rows, token, grantFault("reading table grants", err)
}

func grantFault(doing string, err error) error {
	if errors.Is(err, ErrTooMany) {
		return err
	}
	return fault.Unavailable(doing, err)
}

// grantPicks is what a statement's text takes from a GrantQuery.
type grantPicks struct {
	// subjects is as in a question, and only tells which grants have any.
	subjects                     [][]string
	roles                        []string
	anySubject, follow, unplaced bool
	spans, upcoming              bool
	// unmapped also picks those rows of the subjects whose value gives no role, which the reader passes over.
	unmapped bool
}

// grantColumns says where a branch has a table grant. The mapping is null in a row that has none.
type grantColumns struct {
	of                                  *TableGrant
	mapping, subject, role, domain, key column
	span                                *spanColumns
}

// selectGrants adds the branches for a table grant, whose table has the alias g. If there is
// a join, it brings in the domains as d. The domain's ID is from there, or else from g.
func (u *union) selectGrants(g *TableGrant, picks grantPicks, join string, domain *Key, test fragment) {
	from, alias := join+u.catalog.Dialect.Quote(g.Table())+" g", "g"
	if join != "" {
		from, alias = from+" ON "+g.On("d", "g"), "d"
	}
	for _, picked := range u.grantTests(g, "g", picks) {
		b, id := u.newBranch(fragment{sql: from}, test.join(" AND ", picked)), column(0)
		if b.distinct = picks.unplaced; domain != nil {
			id = b.id(*domain, alias)
		}
		b.selectGrant(g, "g", id, fragment{})
		if picks.spans {
			b.grants[0].span = b.selectSpan(g, "g")
		}
	}
}

// selectGrant has the branch's rows stand for grants: those that pass a test, unless it is empty.
func (b *branch) selectGrant(g *TableGrant, alias string, domain column, test fragment) {
	mapping := fragment{sql: g.mapping(alias)}
	if test.sql != "" {
		mapping = fragment{"CASE WHEN " + test.sql + " THEN " + mapping.sql + " END", test.args}
	}
	columns := grantColumns{of: g, mapping: b.add(signedColumn, mapping), subject: b.id(g.Subject.Key, alias), role: b.id(g.Role.Key, alias), domain: domain}
	if !b.distinct {
		columns.key = b.id(g.rowKey, alias)
	}
	b.grants = append(b.grants, columns)
}

// grantTests returns tests of which each row that is picked passes one. With none, no row is.
func (u *union) grantTests(g *TableGrant, alias string, picks grantPicks) []fragment {
	var roles fragment
	switch _, prefixed := g.RolePrefix(); {
	case picks.roles != nil && !slices.ContainsFunc(picks.roles, g.Gives):
		return nil
	case picks.roles != nil && prefixed:
		roles = among(g.Role.Key, alias, these(g.Role.Values(picks.roles)))
	case len(g.Mapped) > 0 && picks.roles != nil:
		roles.sql = g.Maps(alias, picks.roles)
	case len(g.Mapped) > 0 && (!picks.unmapped || g.Subject.Column == ""):
		roles.sql = g.Maps(alias, g.NamedRoles())
	}
	tests := u.subjectTests(g, alias, picks)
	for i, test := range tests {
		tests[i] = roles.join(" AND ", test)
	}
	return tests
}

// subjectTests is grantTests for any role. The tests stay apart, since an OR would keep each from its index.
func (u *union) subjectTests(g *TableGrant, alias string, picks grantPicks) (tests []fragment) {
	switch i := slices.Index(u.catalog.Grants, g); {
	case picks.anySubject, g.Subject.Column == "" && (picks.follow || len(picks.subjects[i]) > 0):
		tests = []fragment{{}}
	case len(picks.subjects[i]) > 0:
		tests = []fragment{among(g.Subject.Key, alias, func(q *question) []string { return q.subjects[i] })}
	}
	for i := 0; picks.follow && i < len(g.feeders); i++ {
		feeder, inner := g.feeders[i], alias+"g"
		from := " FROM " + u.catalog.Dialect.Quote(feeder.Table()) + " " + inner
		link := Link{Reference: feeder.Role.Key, Target: g.Subject.Key}
		for _, test := range u.subjectTests(feeder, inner, picks) {
			switch {
			case !link.findsEqual() || link.Target.Lax():
				test = test.and(link.Reference.bytes(inner) + " = " + link.Target.bytes(alias)).and(u.probe(link, alias, inner)).where("EXISTS (SELECT 1" + from)
			case g.Domain == nil || picks.unplaced: // SQLite starts from an IN, and here there is nothing else to start from
				test = test.where(link.Target.In(alias) + " IN (SELECT " + link.Reference.In(inner) + from)
			default:
				test = test.and(link.On(alias, inner)).where("EXISTS (SELECT 1" + from)
			}
			test.sql += u.locking() + ")"
			tests = append(tests, test)
		}
	}
	holds := g.holds(alias)
	if picks.upcoming {
		holds = g.meets(alias).join(" AND ", g.unended(alias))
	}
	for i := range tests {
		tests[i] = tests[i].join(" AND ", holds)
	}
	return tests
}

// probe goes beside an exact comparison of two columns. It lets an index serve, and keeps
// MariaDB from remembering a subquery's result for 'abc' as that for 'ABC'.
func (u *union) probe(link Link, outer, inner string) string {
	var tests fragment
	if link.findsEqual() {
		tests = tests.and(link.On(outer, inner))
	}
	if u.catalog.Dialect == dialect.MySQL && link.Target.Lax() {
		tests = tests.and("RAND(0) >= 0")
	}
	return tests.sql
}

// grantReader turns a union's rows into grants.
type grantReader struct {
	count, limit int
	sample       bool
	rows         []GrantRow
	// seen, if not nil, has a grant count once, however many things of a nest lead to its row.
	seen map[GrantRow]bool
}

func (r *grantReader) take(row *unionRow) error {
	for _, columns := range row.grants {
		if row.null(columns.mapping) || columns.of.byNumber() && row.text(columns.domain) == "0" {
			continue
		}
		found := columns.read(row)
		if r.seen[found] {
			continue
		}
		if r.seen != nil {
			r.seen[found] = true
		}
		g := found.Of
		if r.count++; r.count > r.limit {
			if !r.sample {
				r.rows = nil
			}
			return fault.Unsupported("%w: the answer needs more than %d rows, among them those of %s", ErrTooMany, r.limit, g.Table())
		}
		if g.Takes(found.Subject) && g.Gives(found.Role) && strings.TrimSpace(found.Subject) != "" && chain.Encodable(found.Domain) {
			r.rows = append(r.rows, found)
		}
	}
	return nil
}

func (c grantColumns) read(row *unionRow) GrantRow {
	g := c.of
	found := GrantRow{
		Subject: g.Subject.name(row.text(c.subject)), Role: g.Role.name(row.text(c.role)),
		Of: g, mapping: int(row.number(c.mapping)), key: row.text(c.key),
	}
	if c.span != nil {
		found.Span = &Span{From: c.span.from.read(row), Until: c.span.until.read(row)}
	}
	if len(g.Mapped) > 0 {
		found.Role = g.Mapped[found.mapping].Role
	}
	if g.Domain == nil {
		found.Domain = chain.Everything
	} else if !row.null(c.domain) {
		found.Domain = g.Domain.Ref(row.text(c.domain))
	}
	return found
}

func (p *Party) name(value string) string {
	if p.Key.Column == nil {
		return p.Name
	}
	return p.Prefix + value
}

// Unread returns those of the names whose rows a query with Follow may have passed over, given what it found.
func (c *Catalog) Unread(names []string, q *GrantQuery, found []GrantRow) (unread []string) {
	type given struct {
		role string
		by   *TableGrant // nil where the query named it
	}
	read := make(map[given]bool, len(q.Subjects)+len(found))
	for _, name := range q.Subjects {
		read[given{name, nil}] = true
	}
	for _, row := range found {
		read[given{row.Role, row.Of}] = true
	}
	for _, name := range names {
		missed := func(g *TableGrant) bool {
			return g.Subject.Column != "" && g.Takes(name) && !slices.ContainsFunc(g.feeders, func(by *TableGrant) bool { return read[given{name, by}] })
		}
		if !read[given{name, nil}] && slices.ContainsFunc(c.Grants, missed) {
			unread = append(unread, name)
		}
	}
	return unread
}

// TryGrants has the database read each table grant's SQL, so that a mistake stops the start.
func (c *Catalog) TryGrants(ctx context.Context, now time.Time) error {
	var mistakes []error
	for _, g := range c.Grants {
		from := c.Dialect.Quote(g.Table()) + " g"
		if g.Domain != nil && g.Domain.Fetch == nil {
			from += " JOIN " + c.Dialect.Quote(g.Domain.Table) + " d ON " + g.On("d", "g")
		}
		holds, args := g.Holds("g", now)
		query := fragment{sql: "1 = 0"}.and(holds, args...).where("SELECT " + g.mapping("g") + " FROM " + from)
		err := c.try(ctx, g.Rows, c.Dialect.Bind(query.sql), query.args...)
		mistakes = append(mistakes, c.blame(ctx, err, fmt.Sprintf("table grant %q cannot be read", g.Name)))
	}
	return fault.All(mistakes...)
}
