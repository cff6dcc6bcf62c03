package check

import (
	"context"
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/index"
	"github.com/sekisho-go/sekisho/internal/schema"
)

// WhoCan is WhoCanCase for one ID and an optional change.
func (c *Checker) WhoCan(ctx context.Context, op *Operation, id string, set map[string]any) ([]string, error) {
	return c.WhoCanCase(ctx, Case{Operation: op, IDs: []string{id}, Set: set})
}

// WhoCanCase returns, sorted, every subject that the case would allow on its one ID.
// Where the role of everyone, or of all who are signed in, is among them, it stands for those who need no other.
func (c *Checker) WhoCanCase(ctx context.Context, k Case) ([]string, error) {
	if !c.Model().Standard() {
		return nil, fault.Unsupported("who-can needs the standard model: this one's matcher or effect cannot be run backwards")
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
	all, named := make([]holders, len(demands)), map[string]bool{}
	for i := range demands {
		if all[i], err = c.holdersOf(ctx, f.snapshot.Index, &demands[i]); err != nil {
			return nil, err
		}
		maps.Copy(named, all[i].names)
	}
	maps.DeleteFunc(named, func(name string, _ bool) bool {
		return slices.ContainsFunc(all, func(h holders) bool {
			return !h.names[name] && !h.everyone && (!h.signedIn || name == c.config.Everyone)
		})
	})
	return slices.Sorted(maps.Keys(named)), nil
}

// holders are those who meet one demand.
type holders struct {
	names              map[string]bool
	everyone, signedIn bool
}

// holdersOf goes back from the permission, and reads only the table grants of the roles on the way.
func (c *Checker) holdersOf(ctx context.Context, x *index.Index, d *demand) (h holders, err error) {
	request := d.request("")
	domains, asked, room := slices.Concat(request.Chain, request.Things), map[string]bool{}, schema.MaxGrantRows
	for {
		names := x.Holders(request.Chain, d.Object, d.Action, request.Things...)
		h.names = setOf(names)
		roles := slices.DeleteFunc(names, func(name string) bool {
			return asked[name] || !slices.ContainsFunc(c.catalog.Grants, func(g *schema.TableGrant) bool { return g.Gives(name) })
		})
		if len(roles) == 0 {
			break
		}
		extras, err := c.TableGrants(ctx, GrantQuery{Roles: roles, Domains: domains, Limit: max(room, 1)})
		if err != nil {
			return h, err
		}
		maps.Copy(asked, setOf(roles))
		x, room = x.With(GrantsIn(extras)), room-len(extras)
	}

	// A subject is one grant further from the permission than these roles are, which may be one too many.
	stands := func(role string) (bool, error) {
		if !h.names[role] {
			return false, nil
		}
		return c.Model().Allows(x.With([]index.Grant{broughtGrant(Anonymous, role, "").Grant}), d.request(Anonymous))
	}
	if h.everyone, err = stands(c.config.Everyone); err == nil {
		h.signedIn, err = stands(c.config.SignedIn)
	}
	return h, err
}
