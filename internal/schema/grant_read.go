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

	"github.com/sekisho-go/sekisho/internal/chain"
	"github.com/sekisho-go/sekisho/internal/dialect"
	"github.com/sekisho-go/sekisho/internal/fault"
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
	Limit    int
	// Only picks one declaration, if it is not nil.
	Only *TableGrant
	// Sample keeps the rows up to the limit, beside ErrTooMany.
	Sample bool
}

// GrantRow is the grant for which a row stands.
type GrantRow struct {
	Subject, Role string
	// Domain is "" where the query left it out.
	Domain string
	Of     *TableGrant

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

// ReadGrants answers a query in one statement, or in none if no table grant could match. The token is as in Resolved.
func (c *Catalog) ReadGrants(ctx context.Context, via Via, q *GrantQuery) (found []GrantRow, token int64, err error) {
	if len(c.Grants) == 0 {
		return nil, 0, nil
	}
	u := c.newUnion(via, c.Grants[0].Table())
	for i, g := range c.Grants {
		ids, picked := q.Domains[g.Domain]
		_, prefixed := g.RolePrefix()
		switch {
		case q.Only != nil && q.Only != g:
		case q.Domains != nil && (!picked || g.Domain != nil && len(ids) == 0), q.Unplaced && g.Domain != nil && !prefixed:
		case g.Domain == nil || q.Unplaced:
			u.selectGrants(i, q, "", "", fragment{})
		case g.Domain.Fetch != nil:
			test := fragment{}.and(g.NamesDomain("g"))
			if reference := g.Link.Reference; q.Domains != nil {
				if ids = slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !reference.InChain(id) }); len(ids) == 0 {
					continue
				}
				test = u.among(reference, "g", ids).and(test.sql)
			}
			u.selectGrants(i, q, "", g.Link.Reference.bytes("g"), test)
		default:
			var test fragment
			if q.Domains != nil {
				test = u.among(g.Domain.Key, "d", ids)
			}
			u.selectGrants(i, q, c.Dialect.Quote(g.Domain.Table)+" d JOIN ", g.Domain.Key.bytes("d"), test.and(g.Domain.LikelyAlive("d")))
		}
	}
	if len(u.selects) == 0 {
		return nil, 0, nil
	}
	reader := grantReader{catalog: c, limit: cmp.Or(q.Limit, MaxGrantRows), sample: q.Sample}
	token, err = u.run(ctx, reader.limit+1, reader.take)
	return reader.rows, token, grantFault("reading table grants", err)
}

func grantFault(doing string, err error) error {
	if errors.Is(err, ErrTooMany) {
		return err
	}
	return fault.Unavailable(doing, err)
}

// selectGrants adds the branches for one of the catalog's grants, whose table has the alias g.
// If there is a join, it brings in the domains as d.
func (u *union) selectGrants(i int, q *GrantQuery, join, domain string, test fragment) {
	g := u.catalog.Grants[i]
	roles, possible := u.roleTest(g, q.Roles)
	if !possible {
		return
	}
	texts, verb := [4]string{2: domain}, "SELECT "
	for at, key := range [...]Key{0: g.Subject.Key, 1: g.Role.Key, 3: g.rowKey} {
		if key.Column != nil {
			texts[at] = key.bytes("g")
		}
	}
	if q.Unplaced {
		texts[3], verb = "", "SELECT DISTINCT "
	}
	query := verb + u.columns(-1-i, texts, g.mapping("g")) + " FROM " + join + u.catalog.Dialect.Quote(g.Table()) + " g"
	if join != "" {
		query += " ON " + g.On("d", "g")
	}
	for _, subjects := range u.subjectTests(g, "g", q) {
		u.selects = append(u.selects, test.and(roles.sql, roles.args...).and(subjects.sql, subjects.args...).where(query))
	}
}

func (u *union) roleTest(g *TableGrant, roles []string) (test fragment, possible bool) {
	switch _, prefixed := g.RolePrefix(); {
	case roles != nil && !slices.ContainsFunc(roles, g.Gives):
		return test, false
	case roles != nil && prefixed:
		return u.among(g.Role.Key, "g", g.Role.Values(roles)), true
	case len(g.Mapped) == 0:
		return test, true
	case roles == nil:
		roles = g.NamedRoles()
	}
	return fragment{sql: g.Maps("g", roles)}, true
}

// subjectTests returns tests of which a row that the query picks passes one. They
// stay apart, since an OR would keep each from its index.
func (u *union) subjectTests(g *TableGrant, alias string, q *GrantQuery) (tests []fragment) {
	switch values := g.Subject.Values(q.Subjects); {
	case q.Subjects == nil, g.Subject.Column == "" && (q.Follow || len(values) > 0):
		tests = []fragment{{}}
	case len(values) > 0:
		tests = []fragment{u.among(g.Subject.Key, alias, values)}
	}
	for i := 0; q.Follow && i < len(g.feeders); i++ {
		feeder, inner := g.feeders[i], alias+"g"
		from := " FROM " + u.catalog.Dialect.Quote(feeder.Table()) + " " + inner
		link := Link{Reference: feeder.Role.Key, Target: g.Subject.Key}
		for _, test := range u.subjectTests(feeder, inner, q) {
			switch {
			case !link.findsEqual() || link.Target.Lax():
				test = test.and(link.Reference.bytes(inner) + " = " + link.Target.bytes(alias)).and(u.probe(link, alias, inner)).where("EXISTS (SELECT 1" + from)
			case g.Domain == nil || q.Unplaced: // SQLite starts from an IN, and here there is nothing else to start from
				test = test.where(link.Target.In(alias) + " IN (SELECT " + link.Reference.In(inner) + from)
			default:
				test = test.and(link.On(alias, inner)).where("EXISTS (SELECT 1" + from)
			}
			test.sql += u.locking() + ")"
			tests = append(tests, test)
		}
	}
	holds, args := g.Holds(alias, q.Now)
	for i := range tests {
		tests[i] = tests[i].and(holds, args...)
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
	catalog     *Catalog
	seen, limit int
	sample      bool
	rows        []GrantRow
}

func (r *grantReader) take(row *unionRow) error {
	g := r.catalog.Grants[-1-row.tag]
	if r.seen++; r.seen > r.limit {
		if !r.sample {
			r.rows = nil
		}
		return fault.Unsupported("%w: the answer needs more than %d rows, among them those of %s", ErrTooMany, r.limit, g.Table())
	}
	found := GrantRow{
		Subject: g.Subject.name(&row.texts[0]), Role: g.Role.name(&row.texts[1]),
		Of: g, mapping: int(row.numbers[0]), key: row.texts[3].text(),
	}
	if len(g.Mapped) > 0 {
		found.Role = g.Mapped[found.mapping].Role
	}
	if g.Domain == nil {
		found.Domain = chain.Everything
	} else if !row.texts[2].null() {
		found.Domain = g.Domain.Ref(row.texts[2].text())
	}
	if g.Takes(found.Subject) && g.Gives(found.Role) && strings.TrimSpace(found.Subject) != "" && chain.Spellable(found.Domain) {
		r.rows = append(r.rows, found)
	}
	return nil
}

func (p *Party) name(value *cell) string {
	if p.Key.Column == nil {
		return p.Name
	}
	return p.Prefix + value.text()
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
