package editor

import (
	"context"
	"errors"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// A stray is a folder that names another workspace than the folder above it does. It lies in that folder,
// and yet not in all that the folder lies in. So it is the one place where rights can shrink on the way in.

func mayStray(kind *schema.Kind) bool { return kind.Nest != nil && kind.Parent != nil }

// straysFrom reports whether something below a place can name another thing of one of some outer kinds.
func (v *view) straysFrom(place string, outer map[string]bool) bool {
	kind, known := v.checker.Kind(kindOf(place))
	return known && mayStray(kind) && !v.flat() && v.chains[place] != nil && (outer[kind.Parent.Name] || liesIn(kind.Parent, outer))
}

// findStrays notes the strays below some resolved places. It reports false if it could not read all that lies there.
func (v *view) findStrays(ctx context.Context, places []string) (bool, error) {
	for _, kind := range v.checker.Kinds() {
		if !mayStray(kind) {
			continue
		}
		unmet := setOf(kept(places, func(place string) bool {
			_, met := v.strays[place]
			return !met && kindOf(place) == kind.Name && v.chains[place] != nil
		}))
		tops := kept(sorted(unmet), func(place string) bool {
			return !slices.ContainsFunc(v.chains[place][1:], func(outer string) bool { return unmet[outer] })
		})
		var below []string
		for some := range slices.Chunk(tops, namesAtOnce) {
			inside, err := v.checker.Inside(ctx, kind, some, v.editor.maxRead()-len(below))
			if errors.Is(err, fault.ErrUnsupported) {
				return false, nil
			}
			if err != nil {
				return false, err
			}
			below = append(below, inside...)
		}
		if err := v.resolve(ctx, below); err != nil {
			return false, err
		}
		v.noteStrays(below)
	}
	return true, nil
}

// noteStrays is given whole subtrees of one kind, resolved.
func (v *view) noteStrays(folders []string) {
	for _, folder := range folders {
		v.strays[folder] = nil
	}
	given := setOf(folders)
	for _, folder := range folders {
		chain := v.chains[folder]
		if len(chain) < 2 || !given[chain[1]] || slices.Equal(chain[1:], v.chains[chain[1]]) {
			continue
		}
		for _, above := range chain[1:] {
			if given[above] {
				v.strays[above] = append(v.strays[above], folder)
			}
		}
	}
}

// withStrays returns some places, and the strays that have been found below them.
func (v *view) withStrays(places []string) []string {
	all := slices.Clone(places)
	for place := range setOf(places) {
		all = append(all, v.strays[place]...)
	}
	return all
}

// straysOutside reports whether a change in some of the caller's domains is known to reach a stray that they may not see.
func (v *view) straysOutside(ctx context.Context, domains []string) (bool, error) {
	if v.reach().everywhere() {
		return false, nil
	}
	_, err := v.findStrays(ctx, domains)
	return slices.ContainsFunc(v.withStrays(domains), func(place string) bool { return !v.reach().covers(v.chains[place]) }), err
}
