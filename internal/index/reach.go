package index

import (
	"context"
	"errors"

	"github.com/sekisho-go/sekisho/internal/chain"
)

// ReachQuery asks where, under the standard model, a subject may do an action to an object.
type ReachQuery struct {
	Subject, Object, Action string
	// Levels is the number of places in a chain, "*" aside.
	Levels int
	// Place says at which level of a chain a domain can stand, and under which ID.
	// A domain that it refuses is in no chain.
	Place func(domain string) (level int, id string, ok bool)
	// Loose lets Place answer with the level Levels, for a domain of which one chain may have several.
	Loose bool
}

// maxTerms bounds the work on paths through loose domains, which do not exclude one another.
const maxTerms = 20_000

// ErrTangled means that a subject's grants combine in too many ways to spell.
var ErrTangled = errors.New("the subject's grants combine in too many ways")

// Term stands for the chains that have one of the listed IDs at each level that
// lists any, and one of each list of loose domains, which come after the levels. The IDs are distinct and in no order. Terms may share their lists.
type Term [][]string

// Reach returns terms whose union is exactly the chains in which the subject is allowed.
//
// The index does not know which domain lies in which. So a path of grants that
// names domains at several levels yields a term with them all, and the database
// finds out whether any chain has them together.
func (x *Index) Reach(ctx context.Context, q ReachQuery) ([]Term, error) {
	r := reach{index: x, query: q, width: q.Levels, sets: newSets(q.Levels), places: map[string]placed{}, links: map[string]*links{}}
	if q.Loose {
		r.width += MaxDepth + 1 // for each grant of a path, and its permission
	}
	var allowed region
	held := map[string]region{}
	arriving := map[string]region{q.Subject: {make(term, r.width)}}
	for depth := 0; len(arriving) > 0; depth++ {
		next := map[string]region{}
		for name, where := range arriving {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			// Where a name was reached by a shorter path, it has led everywhere that it can.
			if where = r.sets.beyond(r.sets.simplify(where), held[name]); len(where) == 0 {
				continue
			}
			held[name] = r.sets.simplify(append(held[name], where...))
			from := r.linksOf(name)
			permitted := r.sets.intersect(where, from.permitted)
			if permitted.everywhere() {
				return []Term{make(Term, q.Levels)}, nil
			}
			allowed = append(allowed, permitted...)
			if depth == MaxDepth {
				continue
			}
			for role, granted := range from.roles {
				if next[role] = append(next[role], r.sets.intersect(where, granted)...); len(next[role]) > maxTerms && q.Loose {
					if next[role] = r.sets.simplify(next[role]); len(next[role]) > maxTerms/2 {
						return nil, ErrTangled
					}
				}
			}
		}
		arriving = next
	}
	return r.spell(r.sets.simplify(allowed)), nil
}

// reach is the memory of one call. IDs are numbered as they are met.
type reach struct {
	index  *Index
	query  ReachQuery
	width  int // of a term
	sets   *sets
	ids    []string
	places map[string]placed
	links  map[string]*links
}

type placed struct {
	level  int
	number int32
}

// The levels of domains that have none.
const (
	inEveryChain = -1
	inNoChain    = -2
)

// links is where one name holds the permission itself, and where it holds each role.
type links struct {
	permitted region
	roles     map[string]region
}

func (r *reach) linksOf(name string) *links {
	if known := r.links[name]; known != nil {
		return known
	}
	x, q := r.index, r.query
	var permitted []placed
	for p := range x.permissions(permissionsBySubject, compose(x.hash(name), x.right(q.Object, q.Action), 0), twoFields, func(p Permission) bool {
		return p.Subject == name && p.Object == q.Object && p.Action == q.Action
	}) {
		permitted = append(permitted, r.place(p.Domain))
	}
	granted := map[string][]placed{}
	for g := range x.GrantsOf(name) {
		granted[g.Role] = append(granted[g.Role], r.place(g.Domain))
	}

	found := &links{permitted: r.regionOf(permitted), roles: make(map[string]region, len(granted))}
	for role, domains := range granted {
		found.roles[role] = r.regionOf(domains)
	}
	r.links[name] = found
	return found
}

func (r *reach) place(domain string) placed {
	if domain == chain.Everything {
		return placed{level: inEveryChain}
	}
	at, known := r.places[domain]
	if !known {
		at = placed{level: inNoChain}
		if level, id, ok := r.query.Place(domain); ok {
			at, r.ids = placed{level, int32(len(r.ids))}, append(r.ids, id)
		}
		r.places[domain] = at
	}
	return at
}

// regionOf returns the chains that have any of the domains: at most one term for each level.
func (r *reach) regionOf(domains []placed) region {
	if len(domains) == 0 {
		return nil
	}
	numbers := make([][]int32, r.width)
	for _, at := range domains {
		if at.level == inEveryChain {
			return region{make(term, len(numbers))}
		}
		if at.level != inNoChain {
			numbers[at.level] = append(numbers[at.level], at.number)
		}
	}
	var union region
	for level, members := range numbers {
		if len(members) > 0 {
			t := make(term, len(numbers))
			t[level] = r.sets.of(members)
			union = append(union, t)
		}
	}
	return union
}

func (r *reach) spell(union region) []Term {
	spelled := map[*set][]string{}
	terms := make([]Term, len(union))
	for i, t := range union {
		terms[i] = make(Term, len(t))
		for level, s := range t {
			if s != nil && spelled[s] == nil {
				ids := make([]string, len(s.members))
				for j, number := range s.members {
					ids[j] = r.ids[number]
				}
				spelled[s] = ids
			}
			terms[i][level] = spelled[s]
		}
	}
	return terms
}
