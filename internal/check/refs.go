package check

import (
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// This file reads targets that are given as text, as Casbin has them: "kind:id", "*", or with no kinds, any name.

// refReader splits refs, using one value for each opaque kind.
type refReader struct {
	catalog          *schema.Catalog
	everything, name *schema.Kind
}

func (r *refReader) read(ref string) (*schema.Kind, string, error) {
	switch {
	case ref == chain.Everything:
		if r.everything == nil {
			r.everything = schema.Opaque("", false)
		}
		return r.everything, ref, nil
	case len(r.catalog.Kinds) == 0:
		if r.name == nil {
			r.name = schema.Opaque("", true)
		}
		return r.name, ref, r.name.Canonical(ref)
	default:
		return r.catalog.ParseRef(ref)
	}
}

// CasesOf turns a bare action on some refs into cases, one for each kind among them.
func (c *Checker) CasesOf(subject string, refs []string, object, action string) ([]Case, error) {
	if len(refs) == 0 {
		return nil, fault.Invalid("the list of IDs is empty")
	}
	reader := refReader{catalog: c.catalog}
	var cases []Case
	for _, ref := range refs {
		kind, id, err := reader.read(ref)
		if err != nil {
			return nil, err
		}
		i := slices.IndexFunc(cases, func(k Case) bool { return k.Operation.Kind == kind })
		if i < 0 {
			op, err := c.bareOn(kind, object, action)
			if err != nil {
				return nil, err
			}
			i, cases = len(cases), append(cases, Case{Subject: subject, Operation: op})
		}
		cases[i].IDs = append(cases[i].IDs, id)
	}
	return cases, nil
}

// Enforce reports whether the subject may do the action to the object in all of the targets.
func (c *Checker) Enforce(ctx context.Context, subject string, refs []string, object, action string) (bool, error) {
	start := c.now()
	cases, err := c.CasesOf(subject, refs, object, action)
	o := outcome{err: err}
	if err == nil {
		_, o = c.decideAll(ctx, cases)
	}
	c.emit(ctx, start, Event{Subject: subject, Object: object, Action: action, Targets: refs}, o)
	return o.allowed(), o.err
}

// Chains returns the chain of each ref that resolves, with one query for each kind.
func (c *Checker) Chains(ctx context.Context, refs []string) (map[string][]string, error) {
	return c.chains(ctx, refs, func(p place) []string { return schema.Chain(p.kinds, p.ids) })
}

// Lineages is Chains, and among the domains has the things of other kinds that table grants are on.
func (c *Checker) Lineages(ctx context.Context, refs []string) (map[string][]string, error) {
	return c.chains(ctx, refs, func(p place) []string {
		lineage := make([]string, 0, len(p.ids)+1)
		for i, id := range p.ids {
			if kind := p.kinds[i]; kind.Domain || kind.TableGranted {
				lineage = append(lineage, kind.Ref(id))
			}
		}
		return append(lineage, chain.Everything)
	})
}

func (c *Checker) chains(ctx context.Context, refs []string, domainsOf func(place) []string) (map[string][]string, error) {
	if err := c.usable(); err != nil {
		return nil, err
	}
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	chains := make(map[string][]string, len(refs))
	for kind, ids := range c.byKind(refs) {
		plan := c.planOf(c.bare, kind)
		resolved, err := plan.Resolve(ctx, c.via, ids)
		if err != nil {
			return nil, err
		}
		for _, id := range ids {
			if lineage := resolved.Of(id); lineage.Exists() {
				chains[kind.Ref(id)] = domainsOf(thingOf(plan, lineage).place)
			}
		}
	}
	return chains, nil
}

// byKind returns the IDs of the refs that are well formed.
func (c *Checker) byKind(refs []string) map[*schema.Kind][]string {
	reader := refReader{catalog: c.catalog}
	grouped := map[*schema.Kind][]string{}
	for _, ref := range refs {
		if kind, id, err := reader.read(ref); err == nil {
			grouped[kind] = append(grouped[kind], id)
		}
	}
	return grouped
}

// CheckDomain says why a row in this domain could never grant anything, or returns nil.
func (c *Checker) CheckDomain(domain string) error {
	reader := refReader{catalog: c.catalog}
	kind, _, err := reader.read(domain)
	if err == nil && !kind.Domain && domain != chain.Everything {
		return fault.Invalid("%q is no domain: rights cannot be granted on a %s", domain, phrase.Kind(kind.Name))
	}
	return err
}
