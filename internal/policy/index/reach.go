package index

import (
	"context"
	"errors"
)

// ReachQuery asks in which chains a subject comes to a permission.
type ReachQuery struct {
	Subject string
	// Levels is the number of places in a chain, "*" aside.
	Levels int
	// Loose lets a Spot have the level Levels, for a domain of which one chain may have several.
	Loose bool
	// Any one of the routes will do.
	Routes []Route
}

// Route is one way from a subject to permissions.
type Route struct {
	// Granted says where a grant in a domain counts. If it is nil, none does.
	Granted func(domain string) Spot
	// Permitted says where a name has the permission itself.
	Permitted func(name string) []Spot
}

// Spot stands for the chains that have an ID at a level.
type Spot struct {
	Level int
	ID    string
}

// The levels of spots that have no ID.
const (
	InEveryChain = -1
	InNoChain    = -2
)

// maxTerms bounds the work on paths through loose domains, which do not exclude one another.
const maxTerms = 20_000

// ErrTangled means that a subject's grants combine in too many ways to spell.
var ErrTangled = errors.New("the subject's grants combine in too many ways")

// Term stands for the chains that have one of the listed IDs at each level that
// lists any, and one of each list of loose domains, which come after the levels. The IDs are distinct and in no order. Terms may share their lists.
type Term [][]string

// Reach returns terms whose union is exactly the chains in which some route leads to a permission.
//
// The index does not know which domain lies in which. So a path of grants that
// names domains at several levels yields a term with them all, and the database
// finds out whether any chain has them together.
func (x *Index) Reach(ctx context.Context, q ReachQuery) ([]Term, error) {
	r := reach{index: x, query: q, width: q.Levels, sets: newSets(q.Levels), numbers: map[string]int32{}}
	if q.Loose {
		r.width += MaxDepth + 1 // for each grant of a path, and its permission
	}
	var allowed region
	for _, route := range q.Routes {
		found, err := r.follow(ctx, route)
		if err != nil {
			return nil, err
		}
		if found.everywhere() {
			return []Term{make(Term, q.Levels)}, nil
		}
		allowed = append(allowed, found...)
	}
	return r.spell(r.sets.simplify(allowed)), nil
}

// reach is the memory of one call. IDs are numbered as they are met.
type reach struct {
	index   *Index
	query   ReachQuery
	width   int // of a term
	sets    *sets
	ids     []string
	numbers map[string]int32
}

func (r *reach) follow(ctx context.Context, route Route) (allowed region, _ error) {
	held, known := map[string]region{}, map[string]*links{}
	arriving := map[string]region{r.query.Subject: {make(term, r.width)}}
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
			if known[name] == nil {
				known[name] = r.linksOf(name, route)
			}
			permitted := r.sets.intersect(where, known[name].permitted)
			if permitted.everywhere() {
				return permitted, nil
			}
			allowed = append(allowed, permitted...)
			if depth == MaxDepth {
				continue
			}
			for role, granted := range known[name].roles {
				if next[role] = append(next[role], r.sets.intersect(where, granted)...); len(next[role]) > maxTerms && r.query.Loose {
					if next[role] = r.sets.simplify(next[role]); len(next[role]) > maxTerms/2 {
						return nil, ErrTangled
					}
				}
			}
		}
		arriving = next
	}
	return allowed, nil
}

// links is where one name holds the permission itself, and where it holds each role.
type links struct {
	permitted region
	roles     map[string]region
}

func (r *reach) linksOf(name string, route Route) *links {
	granted := map[string][]Spot{}
	if route.Granted != nil {
		for g := range r.index.GrantsOf(name) {
			granted[g.Role] = append(granted[g.Role], route.Granted(g.Domain))
		}
	}
	found := &links{permitted: r.regionOf(route.Permitted(name)), roles: make(map[string]region, len(granted))}
	for role, spots := range granted {
		found.roles[role] = r.regionOf(spots)
	}
	return found
}

func (r *reach) number(id string) int32 {
	number, known := r.numbers[id]
	if !known {
		number, r.ids = int32(len(r.ids)), append(r.ids, id)
		r.numbers[id] = number
	}
	return number
}

// regionOf returns the chains that have any of the spots: at most one term for each level.
func (r *reach) regionOf(spots []Spot) region {
	if len(spots) == 0 {
		return nil
	}
	numbers := make([][]int32, r.width)
	for _, at := range spots {
		if at.Level == InEveryChain {
			return region{make(term, len(numbers))}
		}
		if at.Level != InNoChain {
			numbers[at.Level] = append(numbers[at.Level], r.number(at.ID))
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
