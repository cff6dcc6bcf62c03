package check

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/listing"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// holdings are what a list must know of its subject beforehand: the policy, the roles that it brings,
// and its teams. The table grants on things stay in SQL, however many there are.
type holdings struct {
	reading
	subject string
	brought []Extra
}

func (c *Checker) holdingsOf(ctx context.Context, subject string) (h holdings, err error) {
	h.subject = subject
	if h.brought, err = c.Brought(ctx, subject); err != nil {
		return h, err
	}
	h.reading, err = c.follow(namesOf(subject, h.brought), func(q *schema.GrantQuery) (r reading, err error) {
		if q == nil || c.policyFirst {
			if r.snapshot, err = c.snapshot(ctx, 0); err != nil || q == nil {
				return r, err
			}
		}
		var token int64
		q.Unplaced = true
		if r.rows, token, err = c.catalog.ReadGrants(ctx, c.via, q); err == nil && r.snapshot == nil {
			r.snapshot, err = c.snapshot(ctx, token)
		}
		return r, err
	})
	return h, err
}

// digest stands for the grants that are no policy rows.
func (h *holdings) digest(grants []*schema.TableGrant) (sum [sha256.Size]byte) {
	if len(h.brought)+len(h.rows) == 0 {
		return sum
	}
	var text []byte
	for _, extra := range h.brought {
		text = append(append(text, extra.Role...), 0)
	}
	for _, row := range h.rows {
		text = fmt.Appendf(text, "\x00%d\x00%s\x00%s", slices.Index(grants, row.Of), row.Subject, row.Role)
	}
	return sha256.Sum256(text)
}

// reachOf returns where a row allows the subject one of an operation's permissions; or with deny, where a row denies it.
func (c *Checker) reachOf(ctx context.Context, h *holdings, op *Operation, needed Permission, deny bool) (*listing.Reach, error) {
	work := func(policy *index.Index) (*listing.Reach, error) {
		levels := op.plan.Levels
		x, loose := c.withPlaceholders(h, policy, levels, op.Anchor)
		p := placer{levels: levels, anchor: op.Anchor, loose: loose, numbers: map[listing.Loose]int{}}
		terms, err := c.Model().Reach(ctx, x, engine.ReachQuery{
			Subject: h.subject, Object: needed.Object, Action: needed.Action, Deny: deny,
			Prefix: levels[op.Anchor].Ref(""), Levels: len(levels), Loose: len(loose) > 0 || op.Kind.InNest(), Place: p.place,
		})
		switch {
		case err == nil:
			reach := listing.NewReach(levels, terms, listing.LooseDomains{All: p.loose, Grants: c.catalog.Grants})
			if !reach.Tangled(op.Kind.InNest() || deny) {
				return reach, nil
			}
		case errors.Is(err, fault.ErrUnsupported):
			return nil, fmt.Errorf("a list is not possible under this model: %w", err)
		case !errors.Is(err, index.ErrTangled):
			return nil, fault.Unavailable("following the subject's grants", err)
		}
		return nil, fault.Unsupported("things of kind %q cannot be listed in one statement: %w; check the IDs with Filter", op.Kind.Name, index.ErrTangled)
	}
	if !c.Model().DependsOnRowsAlone() {
		return work(h.snapshot.Index)
	}
	return c.reaches.Reach(listing.Question{
		Token: h.snapshot.Revision.Token, Extras: h.digest(c.catalog.Grants), Kind: op.Kind, Anchor: op.Anchor,
		Subject: h.subject, Object: needed.Object, Action: needed.Action, Deny: deny,
	}, h.snapshot.Index, work)
}

// placer says where domains stand in the chains of one operation, and numbers the loose ones.
type placer struct {
	levels  []*schema.Kind
	anchor  int
	loose   []listing.Loose
	numbers map[listing.Loose]int
}

func (p *placer) place(domain string, asTarget bool) index.Spot {
	var at listing.Loose
	var counts bool
	if number, isPlaceholder := strings.CutPrefix(domain, placeholder); isPlaceholder {
		n, _ := strconv.Atoi(number)
		at, counts = p.loose[n], true
	} else if at.Level, at.ID, counts = locate(p.levels, domain); counts {
		counts = at.Level >= p.anchor && (asTarget || p.levels[at.Level].Domain)
	}
	if !counts || asTarget && at.Level != p.anchor {
		return index.Spot{Level: index.InNoChain}
	}
	nests := p.levels[at.Level].Nest != nil
	if at.Grant == nil && !nests {
		return index.Spot{Level: at.Level, ID: at.ID}
	}
	at.Alone = asTarget && nests
	number, known := p.numbers[at]
	if !known {
		number, p.loose = len(p.loose), append(p.loose, at)
		p.numbers[at] = number
	}
	return index.Spot{Level: len(p.levels), ID: strconv.Itoa(number)}
}

// placeholder starts a domain that stands for wherever a table has some row. Its number among the loose domains follows.
const placeholder = "\x00"

// withPlaceholders returns the policy with all that the subject holds, and a grant for each that a table may hold on the levels.
func (c *Checker) withPlaceholders(h *holdings, policy *index.Index, levels []*schema.Kind, anchor int) (*index.Index, []listing.Loose) {
	grants, names := GrantsIn(h.brought), append(namesOf(h.subject, h.brought), c.namedRoles...)
	var loose []listing.Loose
	hold := func(g *schema.TableGrant, subject, role string) {
		if level := slices.Index(levels, g.Domain); level >= anchor {
			grants = append(grants, index.Grant{Subject: subject, Role: role, Domain: placeholder + strconv.Itoa(len(loose))})
			loose = append(loose, listing.Loose{Level: level, Grant: g, Subject: subject, Role: role})
		}
	}
	for _, row := range h.rows {
		if names = append(names, row.Role); row.Domain == chain.Everything {
			grants = append(grants, grantOf(row))
		} else {
			hold(row.Of, row.Subject, row.Role)
		}
	}
	if len(c.catalog.Grants) > 0 {
		names = policy.Reached(names, index.AnyDomain())
	}
	for _, g := range c.catalog.Grants {
		roles := g.NamedRoles()
		for _, name := range names {
			for i := 0; i < len(roles) && g.Takes(name); i++ {
				hold(g, name, roles[i])
			}
		}
	}
	return policy.With(grants), loose
}
