package editor

import (
	"cmp"
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// keepAnAdministrator refuses a change after which no user holds policy, Edit in "*" for good.
// Only such a user can touch the rows that give it, so it is not asked of other callers.
func (v *view) keepAnAdministrator(ctx context.Context, after *index.Index) error {
	next := *v
	next.index = after
	if found, err := next.hasAdministrator(ctx, v); err != nil || found {
		return err
	}
	// Where all were there for a time already, they must still be able to work.
	if had, err := v.hasAdministrator(ctx, v); err != nil || had {
		return cmp.Or(err, ErrLockout)
	}
	if stays, err := next.anyAdministers(ctx, []string{v.caller}, nil); err != nil || stays {
		return err
	}
	return ErrLockout
}

// forGood returns the view without all that ends.
func (v *view) forGood() *view {
	last := *v
	last.index, last.window = v.index.Lasting(), openThrough(never())
	return &last
}

// hasAdministrator reports whether some user holds policy, Edit in "*" for good.
func (v *view) hasAdministrator(ctx context.Context, before *view) (bool, error) {
	if stays, err := v.anyAdministersForGood(ctx, []string{v.caller}); err != nil || stays {
		return stays, err
	}
	last := v.forGood()
	x, err := last.grantsToAdministrators(ctx)
	if err != nil {
		return false, err
	}
	// Without a prefix, a role that has just lost its last member looks like a user.
	possible, err := last.possibleAdministrators(x)
	if err != nil {
		return false, err
	}
	people := kept(possible, func(name string) bool { return v.person(name) && !v.role(name) && !before.role(name) })
	for some := range slices.Chunk(people, namesAtOnce) {
		if holds, err := v.anyAdministersForGood(ctx, some); err != nil || holds {
			return holds, err
		}
	}
	return false, nil
}

// anyAdministersForGood is anyAdministers, from now on. Someone who is banned until next year does not count.
func (v *view) anyAdministersForGood(ctx context.Context, people []string) (bool, error) {
	if v.ordinary() && !v.model.Denies() {
		return v.forGood().anyAdministers(ctx, people, nil)
	}
	return v.forGood().anyAdministers(ctx, people, v)
}

// anyAdministers reports whether one of some people holds policy, Edit in "*", and does in another view too unless that is nil.
func (v *view) anyAdministers(ctx context.Context, people []string, also *view) (bool, error) {
	needed, x := Permission{policyObject, editAction}, v.timedExtras()
	ask := func() (bool, error) {
		rows := x.over(v.index)
		for _, person := range people {
			holds, err := v.holdsEverywhere(ctx, rows, person, needed)
			if holds && also != nil {
				holds, err = also.anyAdministers(ctx, []string{person}, nil)
			}
			if err != nil || holds {
				return holds, err
			}
		}
		return false, nil
	}
	if err := x.bring(ctx, people...); err != nil {
		return false, err
	}
	mayBeBanned := !v.ordinary() || v.model.Denies()
	if !mayBeBanned {
		if holds, err := ask(); err != nil || holds || len(x.tables) == 0 {
			return holds, err
		}
	}
	in := at(everywhere)
	if v.deniesCount() {
		in, x = throughout(everywhere), x.only(v.governs)
	}
	if err := x.forward(ctx, people, in, v.leadsTo([]Permission{needed}, v.index), v.index); err != nil {
		return false, err
	}
	if err := x.complete(); err != nil && mayBeBanned {
		return false, err
	}
	return ask()
}

// grantsToAdministrators reads the table grants that may make someone an administrator. A sample will do.
func (v *view) grantsToAdministrators(ctx context.Context) (*extras, error) {
	x := v.timedExtras()
	x.limit = min(x.limit, sampleSize)
	if v.ordinary() {
		roles, err := v.possibleAdministrators(x)
		if err != nil {
			return nil, err
		}
		return x, x.backward(ctx, roles, at(everywhere), v.index)
	}
	for _, table := range x.tables {
		if _, err := x.read(ctx, table, check.GrantQuery{}, at(everywhere)); err != nil {
			return nil, err
		}
	}
	return x, nil
}

func (v *view) possibleAdministrators(x *extras) ([]string, error) {
	if v.ordinary() {
		return v.model.Holders(x.over(v.index), v.request("", v.chains[everywhere], Permission{policyObject, editAction}), false)
	}
	// Another model may keep its subjects in any field.
	var names []string
	seen, granted := map[string]bool{}, map[string]bool{}
	for stored := range v.index.Rows() {
		row := stored.Row.WithoutEnd()
		if row.Type == grantType {
			granted[roleField(row)] = true
		}
		for i, name := range row.Values {
			if !seen[name] && (v.editor.identity(name) || v.editor.UserPrefix == "" && row.Type == grantType && i == 0) {
				seen[name] = true
				names = append(names, name)
			}
		}
	}
	for _, extra := range x.found {
		if granted[extra.Role] = true; !seen[extra.Subject] {
			seen[extra.Subject] = true
			names = append(names, extra.Subject)
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return granted[name] && !v.editor.identity(name) }), nil
}
