package editor

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// This file turns places into what Casbin is asked about.
//
// A chain holds every domain whose rows may count in a place, and Casbin says which do. Where the matcher sees
// only the target, that is the place, the patterns that match it, and "*". A pattern is a place around all that it matches.

const (
	// unnamed is a target that no row names. At the head of a chain, it stands for all that lies within the rest.
	unnamed = "\x01"
	// alone follows a place's name, to mean the place without what lies within it.
	alone = "\x00"
)

// lineages returns the chains of those refs that exist. Each starts at the innermost place.
func (v *view) lineages(ctx context.Context, refs []string) (map[string][]string, error) {
	chains, err := v.checker.Lineages(ctx, refs)
	if patterns, _ := v.model.DomainPatterns(); err != nil || !v.flat() && !patterns {
		return chains, err
	}
	for _, ref := range refs {
		switch chain := chains[ref]; {
		case ref == everywhere:
		case v.model.IsPattern(ref) || chain != nil && v.flat():
			chains[ref] = v.withPatterns([]string{ref})
		case chain != nil:
			chains[ref] = v.withPatterns(chain[:len(chain)-1])
		}
	}
	return chains, nil
}

// withPatterns ends a chain with the patterns that match its first place, and "*".
func (v *view) withPatterns(places []string) []string {
	if len(places) == 0 {
		return []string{everywhere}
	}
	chain, target, isPattern := slices.Clone(places), v.targetOf(places[0]), v.model.IsPattern(places[0])
	for _, pattern := range v.patterns {
		if (!isPattern || narrowestFirst(places[0], pattern) < 0) && v.model.MatchesDomain(target, pattern) {
			chain = append(chain, pattern)
		}
	}
	return append(chain, everywhere)
}

// findPatterns notes those that are the domain of some row.
func (v *view) findPatterns() {
	if some, _ := v.model.DomainPatterns(); !some {
		return
	}
	domains := map[string]bool{}
	for _, rows := range v.revisions() {
		for stored := range rows.Rows() {
			if domain := v.domainField(stored.Row); !domains[domain] && v.readable(stored.Row) {
				domains[domain] = true
			}
		}
	}
	for domain := range domains {
		if v.model.IsPattern(domain) {
			v.patterns = append(v.patterns, domain)
		}
	}
	slices.SortFunc(v.patterns, narrowestFirst)
}

// narrowestFirst orders patterns as keyMatch reads them.
func narrowestFirst(a, b string) int {
	startA, _, _ := strings.Cut(a, "*")
	startB, _, _ := strings.Cut(b, "*")
	return cmp.Or(cmp.Compare(len(startB), len(startA)), cmp.Compare(a, b))
}

// targetOf returns a place, or for a pattern something that it matches and that no row names.
func (v *view) targetOf(place string) string {
	if start, _, starred := strings.Cut(place, "*"); starred && v.model.IsPattern(place) && v.model.MatchesDomain(start+unnamed, place) {
		return start + unnamed
	}
	return place
}

func (v *view) request(subject string, chain []string, p Permission) engine.Request {
	target := chain[0]
	if !v.standard() {
		target = v.targetOf(target)
		chain = kept(chain, func(place string) bool { return place != unnamed && !v.model.IsPattern(place) })
	}
	in := v.split(chain)
	return engine.Request{Subject: subject, Target: target, Chain: in.List, Things: in.Things, Object: p.Object, Action: p.Action}
}

// allows is Casbin's verdict in a place's chain.
func (v *view) allows(rows *index.Index, subject string, chain []string, p Permission) (bool, error) {
	return v.model.Allows(rows, v.request(subject, chain, p))
}

// counts reports whether a grant, or else a permission, in one of a chain's domains can count there.
func (v *view) counts(grant bool, domain string, chain []string) bool {
	return v.standard() || v.model.Counts(grant, domain, v.request("", chain, Permission{}))
}

// grantsIn says which grants may count in a chain.
func (v *view) grantsIn(chain []string) index.Domains {
	if v.standard() {
		return v.split(chain)
	}
	request := v.request("", chain, Permission{})
	return index.Domains{Match: func(domain string) bool { return v.model.Counts(true, domain, request) }}
}

// inside returns the chain of what lies within a resolved place, if the matcher can tell that from the place itself.
func (v *view) inside(place string) (chain []string, differs bool) {
	if v.model.ByChain() || v.flat() && place != everywhere || v.model.IsPattern(place) {
		return nil, false
	}
	return slices.Concat([]string{unnamed}, v.chains[place]), true
}

// chainsAt returns the chains of some resolved places, and of what lies within them.
func (v *view) chainsAt(places []string) (chains [][]string) {
	for _, place := range places {
		if v.chains[place] == nil {
			continue
		}
		chains = append(chains, v.chains[place])
		if chain, differs := v.inside(place); differs {
			chains = append(chains, chain)
		}
	}
	return chains
}
