package check

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// WhoCan returns, sorted, every subject that the case would allow on its one ID.
// Where the role of everyone, or of all who are signed in, is among them, it stands for those who need no other and whom no row denies.
func (c *Checker) WhoCan(ctx context.Context, k Case) ([]string, error) {
	if err := c.Model().Ordinary(); err != nil {
		return nil, fmt.Errorf("who-can is not possible under this model: %w", err)
	}
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	k.Subject = ""
	if err := k.validateTargets(); err != nil {
		return nil, err
	}
	f, err := c.gather(ctx, []Case{k})
	if err != nil {
		return nil, err
	}
	demands, _ := f.demandsOf(&k, k.IDs[0])
	allowed, denied, named := make([]holders, len(demands)), make([]holders, len(demands)), map[string]bool{}
	for i := range demands {
		if allowed[i], err = c.holdersOf(ctx, f.snapshot.Index, &demands[i], false); err == nil && c.Model().Denies() {
			denied[i], err = c.holdersOf(ctx, f.snapshot.Index, &demands[i], true)
		}
		if err != nil {
			return nil, err
		}
		maps.Copy(named, allowed[i].names)
	}
	maps.DeleteFunc(named, func(name string, _ bool) bool {
		among := func(h holders) bool { return h.names[name] || h.everyone || h.signedIn && name != c.config.Everyone }
		return slices.ContainsFunc(denied, among) || slices.ContainsFunc(allowed, func(h holders) bool { return !among(h) })
	})
	return slices.Sorted(maps.Keys(named)), nil
}

// holders are those whom the rows of one effect match, for one demand.
type holders struct {
	names              map[string]bool
	everyone, signedIn bool
}

// A subject is one grant further from the permission than the role of everyone is, which may be one too many.
// So these hold nothing but that role, and that of those signed in.
const (
	justAnyone   = Anonymous
	justSignedIn = "\x00signed in"
)

// holdersOf goes back from the permission, and reads only the table grants of the roles on the way.
func (c *Checker) holdersOf(ctx context.Context, x *index.Index, d *demand, deny bool) (holders, error) {
	for subject, role := range map[string]string{justAnyone: c.config.Everyone, justSignedIn: c.config.SignedIn} {
		if role != "" {
			x = x.With([]index.Grant{broughtGrant(subject, role, "").Grant})
		}
	}
	request := d.request("")
	domains, asked, room := slices.Concat(request.Chain, request.Things), map[string]bool{}, schema.MaxGrantRows
	for {
		names, err := c.Model().Holders(x, request, deny)
		if err != nil {
			return holders{}, err
		}
		h := holders{names: setOf(names)}
		h.everyone, h.signedIn = h.names[justAnyone], h.names[justSignedIn]
		delete(h.names, justAnyone)
		delete(h.names, justSignedIn)
		roles := slices.DeleteFunc(names, func(name string) bool {
			return asked[name] || !h.names[name] || !slices.ContainsFunc(c.catalog.Grants, func(g *schema.TableGrant) bool { return g.Gives(name) })
		})
		if len(roles) == 0 {
			return h, nil
		}
		extras, err := c.TableGrants(ctx, GrantQuery{Roles: roles, Domains: domains, Limit: max(room, 1)})
		if err != nil {
			return holders{}, err
		}
		maps.Copy(asked, setOf(roles))
		x, room = x.With(GrantsIn(extras)), room-len(extras)
	}
}

// Throughout asks an operation of a kind around its own: whether it may be done to all that lies in a thing of that kind.
// It keeps the conditions that can be tested there. It returns nil for a kind that is not around the operation's.
func (in *instance) Throughout(op *Operation, outer *schema.Kind) *Operation {
	level := slices.Index(op.Kind.Levels(), outer)
	if level < 1 {
		return nil
	}
	wide := &Operation{Name: op.Name, Kind: outer, Needs: op.Needs, Anchor: max(op.Anchor-level, 0), plan: in.full[outer]}
	for _, condition := range op.Conditions {
		if wide.plan.Tests(condition) {
			wide.Conditions = append(wide.Conditions, condition)
		}
	}
	return wide
}
