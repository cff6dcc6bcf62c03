package editor

import (
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// judge applies the rules to a change. v is the state before it, read under the revision's lock.
//
// It judges the rows that were asked for, not the net effect. Otherwise the
// answer would tell whether a row outside the caller's domains is stored.
func (v *view) judge(ctx context.Context, p *proposal, effect adapter.Entry, after *index.Index) error {
	if !v.edit.everywhere() {
		if err := v.judgeBelowEverywhere(ctx, p); err != nil {
			return err
		}
		if err := v.keepAnAllow(p, after); err != nil {
			return err
		}
		return v.keepWithinOwnTime(ctx, p, effect, after)
	}
	if p.source == byHand && v.standard() {
		if err := v.resolve(ctx, mapped(p.add, v.domainField)); err != nil {
			return err
		}
		for i, row := range p.add {
			if err := v.stale(v.domainField(row)); err != nil {
				return fault.Invalid("%s: %w", p.place(i), err)
			}
		}
	}
	if err := v.keepWithinOwnTime(ctx, p, effect, after); err != nil {
		return err
	}
	return v.keepAnAdministrator(ctx, after)
}

// mayEdit is for a row whose domain is resolved.
func (v *view) mayEdit(row adapter.Row) bool {
	return v.readable(row) && v.edit.covers(v.rowChain(v.domainField(row)))
}

func (v *view) judgeBelowEverywhere(ctx context.Context, p *proposal) error {
	if v.edit.nowhere() {
		return fault.ErrDenied
	}
	if p.replace {
		return errReplace()
	}
	if err := v.resolve(ctx, append(mapped(p.add, v.domainField), mapped(p.remove, v.domainField)...)); err != nil {
		return err
	}
	for _, row := range p.remove {
		if !v.mayEdit(row) {
			return fault.ErrDenied
		}
	}
	for i, row := range p.add {
		if !v.mayEdit(row) {
			if p.source == byImport {
				return refuse("%s: this row is not in a domain where you may edit the policy", p.place(i))
			}
			return fault.ErrDenied
		}
	}
	// No row of the standard model takes anything away, so there a removal gives nobody anything.
	weighty := p.add
	if !v.standard() {
		weighty = slices.Concat(p.add, p.remove)
	}
	granter, err := v.granter(ctx, mapped(weighty, v.domainField)...)
	if err != nil {
		return err
	}
	for _, row := range slices.Concat(p.remove, kept(p.add, v.shortens)) {
		if against, err := granter.objection(ctx, row, false); err != nil {
			return err
		} else if against != "" {
			return refuse("%s: %s", theRow(row), against)
		}
	}
	for i, row := range p.add {
		// An export holds rows that others added. Importing it again must not fail for those.
		if p.source == byImport && v.watch.covers(v.chains[v.domainField(row)]) && v.index.Has(row) {
			continue
		}
		if v.shortens(row) { // which is to remove a part of it
			continue
		}
		may, err := granter.mayAdd(ctx, row)
		if err != nil {
			return err
		}
		if !may {
			return granter.refuseRow(p, i)
		}
	}
	return nil
}

// warnOfFinalRemovals names the rows that the caller may remove but not add, since an undo would be refused.
func (v *view) warnOfFinalRemovals(ctx context.Context, p *proposal, effect adapter.Entry, after *index.Index) error {
	removed := kept(rowsOf(effect.Removed), func(row adapter.Row) bool { return !lasts(after, row).After(endOf(row)) })
	if len(removed) == 0 {
		return nil
	}
	granter, err := v.granter(ctx, mapped(removed, v.domainField)...)
	if err != nil {
		return err
	}
	future, err := v.foresight(ctx, removed)
	if err != nil || future == nil && v.edit.everywhere() {
		return err
	}
	for _, row := range removed {
		may := v.edit.everywhere()
		if !may {
			if may, err = granter.mayAdd(ctx, row); err != nil {
				return err
			}
		}
		limit, err := future.limit(ctx, deed{row, true, endOf(row)})
		if err != nil {
			return err
		}
		if !may || limit != nil {
			p.warn("you could not undo this: you may remove the row [%s], but not add it", row)
		}
	}
	return nil
}

func errReplace() error { return refuse("replacing all rows takes policy, Edit in *") }

func setOf[T comparable](items []T) map[T]bool {
	set := make(map[T]bool, len(items))
	for _, item := range items {
		set[item] = true
	}
	return set
}
