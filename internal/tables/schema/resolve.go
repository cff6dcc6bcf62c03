package schema

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// chunkSize keeps a query under every driver's limit on arguments, and under MySQL's on packets.
const chunkSize = 30_000

// Via is the way to the database. Its zero value reads from the pool.
type Via struct {
	Tx   Querier
	Lock dialect.Lock
	// Grants, if not nil, picks table grants to read beside the chains: of those on the things found, and in "*".
	// Only its Subjects and Now count, and it is taken to Follow.
	Grants *GrantQuery
	// Rows has the things' own rows read too.
	Rows bool
}

// Lineage is a thing and its ancestors. Its zero value is that of a missing thing.
type Lineage struct {
	// IDs has the thing's own, then its ancestors', up to a null parent or the top.
	IDs []string

	kinds []*Kind // of the IDs, or nil if those are the plan's levels
	met   uint64
	nest  *graph // where the thing itself nests
}

// Exists reports whether the thing exists, and every parent that it names.
func (l Lineage) Exists() bool { return len(l.IDs) > 0 }

// Meets reports whether a lineage from this plan meets one of the plan's conditions.
func (p *Plan) Meets(l Lineage, condition *Condition) bool {
	bit := p.bit(condition)
	return bit >= 0 && l.met&(1<<bit) != 0
}

// Resolved holds the lineages of some IDs.
type Resolved struct {
	// Token is the revision's, as last seen, or 0 if no row carried it.
	Token int64
	// Grants are the table grants that were asked for, and perhaps others.
	Grants []GrantRow
	// Columns are those of each Row.
	Columns []string

	ids       []string // distinct
	positions map[string]int32
	lineages  []Lineage
	rows      [][]any
}

// Of returns an ID's lineage.
func (r *Resolved) Of(id string) Lineage {
	if i := r.position(id); i >= 0 {
		return r.lineages[i]
	}
	return Lineage{}
}

func (r *Resolved) position(id string) int {
	if r.positions == nil {
		return slices.Index(r.ids, id)
	}
	if i, ok := r.positions[id]; ok {
		return int(i)
	}
	return -1
}

// Any reports whether any of the IDs exists.
func (r *Resolved) Any() bool { return slices.ContainsFunc(r.lineages, Lineage.Exists) }

// Resolve finds the lineages. IDs may repeat; one that is not canonical is missing.
func (p *Plan) Resolve(ctx context.Context, via Via, ids []string) (*Resolved, error) {
	resolved, err := p.resolveFrom(ctx, via, 0, ids)
	if err == nil { // an interrupted query can look like a short answer, and that like a denial
		err = ctx.Err()
	}
	if refused, ok := errors.AsType[lockRefused](err); ok {
		return nil, fault.Misuse("%w", refused)
	}
	if err != nil {
		return nil, grantFault("resolving IDs of kind "+p.Levels[0].Name, err)
	}
	return resolved, nil
}

func (p *Plan) resolveFrom(ctx context.Context, via Via, first int, ids []string) (*Resolved, error) {
	part := p.parts[first]
	r := prepare(part.asked, ids)
	if len(r.ids) == 0 {
		return r, nil
	}
	if kind := part.levels[0]; kind.Fetch != nil {
		if err := r.fetch(ctx, kind); err != nil {
			return nil, err
		}
	} else {
		for ids := range slices.Chunk(r.ids, chunkSize) {
			if err := p.read(ctx, via, part, ids, r); err != nil {
				return nil, err
			}
		}
	}
	if !part.linked {
		return r, nil
	}

	// Each whole lineage now ends in the ID of a parent that the next part knows.
	top := len(part.levels)
	var parents []string
	for _, l := range r.lineages {
		if len(l.IDs) > top {
			parents = append(parents, l.IDs[top])
		}
	}
	via.Lock, via.Rows = min(via.Lock, dialect.Shared), false
	above, err := p.resolveFrom(ctx, via, first+1, parents)
	if err != nil {
		return nil, err
	}
	link, unclaimed := part.levels[top-1].Link, map[string]bool{}
	for i, l := range r.lineages {
		if len(l.IDs) <= top {
			continue
		}
		named := l.IDs[top]
		if parent := above.Of(named); parent.Exists() {
			r.lineages[i] = Lineage{IDs: slices.Concat(l.IDs[:top], parent.IDs), met: l.met | parent.met}
			if parent.kinds != nil {
				r.lineages[i].kinds = slices.Concat(part.levels, parent.kinds)
			}
			continue
		}
		if _, asked := unclaimed[named]; !asked && link.Reference.Column != nil && link.IsZero(named) {
			if unclaimed[named], err = p.catalog.Unclaimed(ctx, via, link, named); err != nil {
				return nil, err
			}
		}
		if r.lineages[i].IDs = l.IDs[:top]; !unclaimed[named] {
			r.lineages[i] = Lineage{}
		}
	}
	if above.Token != 0 {
		r.Token = above.Token
	}
	return r, nil
}

// CompareIDs puts integers that are not negative in their order.
func CompareIDs(a, b string) int {
	if len(a) != len(b) {
		return len(a) - len(b)
	}
	return strings.Compare(a, b)
}

// prepare makes room for the IDs that are worth asking about, once each.
func prepare(key Key, ids []string) *Resolved {
	r := &Resolved{ids: make([]string, 0, len(ids))}
	if len(ids) > listShapes[1] {
		r.positions = make(map[string]int32, len(ids))
		// In the order of an index on integers, so that the database reads each page once.
		ids = slices.Clone(ids)
		slices.SortFunc(ids, CompareIDs)
	}
	for _, id := range ids {
		if r.position(id) >= 0 || !key.Storable(id) {
			continue
		}
		if r.positions != nil {
			r.positions[id] = int32(len(r.ids))
		}
		r.ids = append(r.ids, id)
	}
	r.lineages = make([]Lineage, len(r.ids))
	return r
}

func (r *Resolved) fetch(ctx context.Context, kind *Kind) error {
	parents, err := kind.Fetch(ctx, r.ids)
	if err != nil {
		return err
	}
	for i, id := range r.ids {
		switch parent, exists := parents[id]; {
		case exists && parent != "" && kind.Parent != nil:
			r.lineages[i].IDs = []string{id, parent}
		case exists:
			r.lineages[i].IDs = []string{id}
		}
	}
	return nil
}
