package check

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/policy/live"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// This file finds the table grants that a decision needs: those of every name that its subject reaches.

// maxBridges bounds the policy rows from team to team whose teams each check asks about in advance.
const maxBridges = 1000

// GrantQuery picks table grants. A nil list picks any. Domains are refs of any kind, or "*".
type GrantQuery struct {
	Subjects, Roles, Domains []string
	// Limit is the most rows to read. The default is schema.MaxGrantRows.
	Limit int
	// Only picks one of DeclaredGrants, if it is not nil.
	Only *schema.TableGrant
	// Sample returns the rows up to the limit beside schema.ErrTooMany. No decision may rest on their being all.
	Sample bool
	// Window picks rows by other moments than now.
	Window schema.Window
	// Spans gives the grants their Span.
	Spans bool
	// Upcoming, with Spans, also picks the grants that have yet to begin. No decision may rest on such a reading.
	Upcoming bool
}

// DeclaredGrants returns the table grants, in the order of the configuration.
func (c *Checker) DeclaredGrants() []*schema.TableGrant { return c.catalog.Grants }

// TableGrants reads the grants for which rows stand now, in one statement. It follows no path, and authorizes nothing.
func (c *Checker) TableGrants(ctx context.Context, q GrantQuery) ([]Extra, error) {
	if err := c.usable(); err != nil {
		return nil, err
	}
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	rows, token, err := c.catalog.ReadGrants(ctx, c.via, &schema.GrantQuery{
		Subjects: q.Subjects, Roles: q.Roles, Domains: c.domainsByKind(q.Domains), Now: c.clock(), Limit: q.Limit,
		Only: q.Only, Sample: q.Sample, Window: q.Window, Spans: q.Spans, Upcoming: q.Upcoming,
	})
	if token == schema.Unreliable {
		return nil, c.catalog.Server().Refusal()
	}
	subjects, roles, domains := picker(q.Subjects), picker(q.Roles), picker(q.Domains)
	extras := make([]Extra, 0, len(rows))
	for _, row := range rows {
		if subjects(row.Subject) && roles(row.Role) && domains(row.Domain) { // a lax collation finds more
			extras = append(extras, extraOf(row))
		}
	}
	return extras, err
}

func picker(names []string) func(string) bool {
	set := setOf(names)
	return func(name string) bool { return names == nil || set[name] }
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

func (c *Checker) domainsByKind(refs []string) map[*schema.Kind][]string {
	if refs == nil {
		return nil
	}
	byKind := map[*schema.Kind][]string{}
	for ref := range setOf(refs) {
		if ref == chain.Everything {
			byKind[nil] = nil
		} else if level, id := schema.LevelOf(c.catalog.Kinds, ref); level >= 0 {
			if kind := c.catalog.Kinds[level]; kind.Key.InChain(id) || id == "" && kind.Key.MayBeEmpty() {
				byKind[kind] = append(byKind[kind], id)
			}
		}
	}
	return byKind
}

func grantOf(row schema.GrantRow) index.Grant {
	return index.Grant{Subject: row.Subject, Role: row.Role, Domain: row.Domain}
}

func extraOf(row schema.GrantRow) Extra {
	return Extra{Grant: grantOf(row), Source: Source{Name: row.Of.Name, Table: row.Of.Table(), Row: row.Row()}, Span: row.Span}
}

// clock is the time for windows. It is in the zone of GORM's own, since a column without zones holds that one's wall clock.
func (in *instance) clock() time.Time {
	now := in.db.NowFunc()
	if in.config.Now != nil {
		now = in.config.Now().In(now.Location())
	}
	return now
}

// reading is the table grants and the policy of one decision.
type reading struct {
	rows     []schema.GrantRow
	snapshot *live.Snapshot
}

// follow has read fetch the table grants of the names, and of all that they reach. With no table grants its query is nil.
//
// The statement follows paths through tables itself. Paths through the policy are followed
// beforehand, in the revision at hand. So it takes a second one only if that revision proves
// to be old, or if a table's role has led to a name that no one foresaw.
func (c *Checker) follow(names []string, read func(*schema.GrantQuery) (reading, error)) (reading, error) {
	if len(c.catalog.Grants) == 0 {
		return read(nil)
	}
	foreseen := c.atNowIfEnds(c.policy.Held()).Index
	names = append(names, c.namedRoles...)
	if bridges, count := foreseen.Bridges(); count <= maxBridges {
		for bridge := range bridges {
			names = append(names, bridge.Role)
		}
	}
	q := &schema.GrantQuery{Subjects: foreseen.Reached(names, index.AnyDomain()), Follow: true, Now: c.clock()}
	for range 2 * index.MaxDepth {
		r, err := read(q)
		if err != nil {
			return r, err
		}
		var reached []string
		if r.snapshot.Index != foreseen {
			reached = slices.Clone(names)
		}
		for _, row := range r.rows {
			if _, prefixed := row.Of.RolePrefix(); prefixed {
				reached = append(reached, row.Role)
			}
		}
		unread := c.catalog.Unread(r.snapshot.Index.Reached(reached, index.AnyDomain()), q, r.rows)
		if len(unread) == 0 {
			return r, nil
		}
		q.Subjects = append(q.Subjects, unread...)
	}
	return reading{}, fault.Unavailable("reading table grants", errors.New("each reading led to further teams"))
}

// namesOf returns a subject, and the roles that it brings.
func namesOf(subject string, brought []Extra) []string {
	names := append(make([]string, 0, 1+len(brought)), subject)
	for _, extra := range brought {
		names = append(names, extra.Role)
	}
	return names
}

// withTableGrants returns the policy with the table grants. Under the standard model it leaves out those
// whose role leads nowhere, so that a member of many teams does not walk them all for each target.
func (c *Checker) withTableGrants(r reading) *index.Index {
	var subjects map[string]bool
	if c.Model().Standard() && len(r.rows) > 64 {
		subjects = map[string]bool{}
		for _, row := range r.rows {
			subjects[row.Subject] = true
		}
	}
	grants := make([]index.Grant, 0, len(r.rows))
	for _, row := range r.rows {
		if subjects == nil || subjects[row.Role] || r.snapshot.Index.Names(row.Role) {
			grants = append(grants, grantOf(row))
		}
	}
	return r.snapshot.Index.With(grants)
}
