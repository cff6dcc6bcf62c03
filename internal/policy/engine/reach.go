package engine

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// ReachQuery asks for which things of one kind some row that allows matches a request; or with Deny, some row that denies.
type ReachQuery struct {
	Subject, Object, Action string
	Deny                    bool
	// Prefix starts every target.
	Prefix string
	// Levels and Loose are as in index.ReachQuery.
	Levels int
	Loose  bool
	// Place says which chains have a domain; or with asTarget, which are those of that very target.
	Place func(domain string, asTarget bool) index.Spot
}

// Reach is index.Reach, with a route for each clause of an ordinary model.
func (m *Model) Reach(ctx context.Context, x *index.Index, q ReachQuery) (terms []index.Term, err error) {
	err = m.runBackward(x, &Request{Subject: q.Subject, Object: q.Object, Action: q.Action}, func(e *evaluator) error {
		r := router{evaluator: e, query: &q}
		var routes []index.Route
		for _, c := range slices.Concat(m.clauses, m.supers) {
			routes = append(routes, r.route(&c))
		}
		terms, err = x.Reach(ctx, index.ReachQuery{Subject: q.Subject, Levels: q.Levels, Loose: q.Loose, Routes: routes})
		return cmp.Or(r.err, err)
	})
	return terms, err
}

// router keeps the first error of its routes, which the index cannot pass on.
type router struct {
	*evaluator
	query *ReachQuery
	err   error
}

func (r *router) route(c *clause) index.Route {
	route := index.Route{Permitted: func(name string) (spots []index.Spot) {
		if c.who.column == index.Free && name != c.who.text {
			return nil
		}
		// Grants in one domain count in every chain or in none, so the route follows them all, and this sorts them out.
		held := func(row *[6]string) bool { return c.grants != oneDomain || r.meetsWho(c, row) }
		rows := r.index.PermissionsOfFor(name, r.query.Object, r.query.Action)
		r.fail(r.eachRow(c, rows, r.query.Deny, held, func(row *[6]string) { spots = append(spots, r.spot(c.rows, c.where.in(row))) }))
		return spots
	}}
	if !c.byRole {
		return route
	}
	grants := c.grants
	if match := r.model.matching["g"]; match != nil && grants == targetOnly {
		if grants = matchingTarget; !isKeyMatch(match) {
			r.fail(fault.Unsupported("its domain matching function cannot be put in SQL; only Casbin's util.KeyMatch can"))
		}
	}
	route.Granted = func(domain string) index.Spot { return r.spot(grants, domain) }
	return route
}

func (r *router) fail(err error) { r.err = cmp.Or(r.err, err) }

// spot says for which targets a row in a domain counts.
func (r *router) spot(s scope, domain string) index.Spot {
	everywhere := index.Spot{Level: index.InEveryChain}
	start, _, isPattern := strings.Cut(domain, "*") // keyMatch reads no further
	switch {
	case s == noDomain || s == oneDomain || s == wholeChain && domain == chain.Everything:
		return everywhere
	case s != matchingTarget || !isPattern:
		return r.query.Place(domain, s != wholeChain)
	case strings.HasPrefix(r.query.Prefix, start):
		return everywhere
	case strings.HasPrefix(start, r.query.Prefix):
		r.fail(fault.Unsupported("a row's domain, %q, matches a part of an ID, which cannot be put in SQL", domain))
	}
	return index.Spot{Level: index.InNoChain}
}
