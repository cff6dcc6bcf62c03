package check

import (
	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// place is a thing and its ancestors, of which several in a row may be of a kind that nests. With no IDs it is "*".
type place struct {
	kinds []*schema.Kind
	ids   []string
}

func (p place) exists() bool { return len(p.ids) > 0 }

// outside returns the nearest ancestor of another kind. One of the same kind
// is no place to stop at: its own chain may go on to another parent.
func (p place) outside() place {
	n := 0
	for n < len(p.ids) && p.kinds[n] == p.kinds[0] {
		n++
	}
	return place{p.kinds[n:], p.ids[n:]}
}

// at returns the nearest thing of a kind.
func (p place) at(kind *schema.Kind) place {
	for p.exists() && p.kinds[0] != kind {
		p = p.outside()
	}
	return p
}

func (p place) ref() string {
	if !p.exists() {
		return chain.Everything
	}
	return p.kinds[0].Ref(p.ids[0])
}

// innermostGranted skips the things on which nothing can be granted.
func (p place) innermostGranted() place {
	for p.exists() && !p.kinds[0].Domain && !p.kinds[0].TableGranted {
		p = p.outside()
	}
	return p
}

// includes reports whether the ref is the thing or one of its ancestors.
func (p place) includes(ref string) bool {
	level, id := schema.LevelOf(p.kinds, ref)
	for i := level; i >= 0 && i < len(p.ids) && p.kinds[i] == p.kinds[level]; i++ { // a kind that nests stands several times
		if p.ids[i] == id {
			return true
		}
	}
	return false
}

// things returns the refs on which only table grants count.
func (p place) things() (refs []string) {
	for i, id := range p.ids {
		if kind := p.kinds[i]; kind.TableGranted && !kind.Domain {
			refs = append(refs, kind.Ref(id))
		}
	}
	return refs
}

// thing is a place, as a plan found it.
type thing struct {
	place
	plan    *schema.Plan
	lineage schema.Lineage
}

func thingOf(plan *schema.Plan, lineage schema.Lineage) thing {
	return thing{place{plan.KindsOf(lineage), lineage.IDs}, plan, lineage}
}

func (f *facts) find(plan *schema.Plan, id string) thing {
	l := f.lookup(plan)
	return thingOf(l.plan, l.resolved.Of(id))
}
