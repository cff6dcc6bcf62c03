package check

import (
	"slices"

	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// destination is a place in which a move needs the operation.
type destination struct {
	thing
	// conditioned says that the target's ancestors of later kinds will be those of this place.
	conditioned bool
}

// destinations returns where a change would put its target. It is nowhere if the change names the places that it has.
//
// A thing that nests has two references: to the thing above it, and to a parent of the next kind,
// which without one it inherits. Each that is set anew needs the operation where it leads.
// With none left, the thing moves to "*".
func (f *facts) destinations(k *Case, target thing) ([]destination, refusal) {
	op, u := k.Operation, k.update
	var above, parent thing
	if op.Kind.Nest != nil {
		above = thingOf(target.plan, target.lineage.Above())
	}
	if !target.lineage.Inherits() {
		parent = target
		parent.place = target.outside()
	}
	above, movesAbove, refused := f.moved(above, op.above, u.above)
	if refused.refused() {
		return nil, refused
	}
	parent, movesParent, refused := f.moved(parent, op.parents, u.parent)
	switch {
	case refused.refused(), !movesAbove && !movesParent:
		return nil, refused
	case above.includes(target.ref()):
		return nil, refusal{2, intoItself, target.ref()}
	case len(above.ids)-len(above.outside().ids) >= schema.MaxNesting:
		return nil, refusal{2, tooDeep, above.ref()}
	}

	var all []destination
	if above.exists() && (movesAbove || !parent.exists()) {
		all = append(all, destination{above, !parent.exists()})
	}
	if !above.exists() || movesParent && parent.exists() {
		all = append(all, destination{parent, true})
	}
	return slices.Clip(all), refusal{}
}

// moved returns what a reference will name, and whether that is not what it names now.
func (f *facts) moved(now thing, plan *schema.Plan, set reference) (next thing, moves bool, refused refusal) {
	switch {
	case !set.given:
		return now, false, refusal{}
	case set.to == nil:
		return thing{}, now.exists(), refusal{}
	}
	if next = f.find(plan, *set.to); !next.exists() {
		return next, true, refusal{2, noMove, plan.Levels[0].Ref(*set.to)}
	}
	return next, !now.exists() || next.ids[0] != now.ids[0], refusal{}
}
