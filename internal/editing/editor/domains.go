package editor

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/editing/lint"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// resolve reads the chains of those names that v has not met yet.
func (v *view) resolve(ctx context.Context, names []string) error {
	var unmet []string
	for _, name := range names {
		if _, met := v.chains[name]; !met {
			v.chains[name] = nil
			unmet = append(unmet, name)
		}
	}
	const batch = 20_000 // each call has the time of one check
	for some := range slices.Chunk(unmet, batch) {
		chains, err := v.lineages(ctx, some)
		if err != nil {
			return err
		}
		for name, chain := range chains {
			// An episode has a chain too, but is not in it unless table grants are on episodes.
			if len(chain) > 0 && chain[0] == name {
				v.chains[name] = chain
			}
		}
	}
	return nil
}

// enter returns the chain of a place that the caller may watch.
func (v *view) enter(ctx context.Context, domain string) ([]string, error) {
	if err := v.misnamed(domain); err != nil && !v.isThing(domain) {
		return nil, err
	}
	if err := v.resolve(ctx, []string{domain}); err != nil {
		return nil, err
	}
	chain := v.chains[domain]
	if !v.watch.covers(chain) {
		return nil, fault.ErrDenied
	}
	if chain == nil {
		return nil, missing(domain)
	}
	return chain, nil
}

// misnamed says why a name can never be a domain. It reads nothing, so anyone may hear its answer.
func (v *view) misnamed(domain string) error {
	if domain == everywhere || len(v.checker.Kinds()) == 0 || v.model.IsPattern(domain) {
		return nil
	}
	name, id, hasID := strings.Cut(domain, ":")
	kind, known := v.checker.Kind(name)
	if known && v.isDomain(kind) && hasID {
		if err := kind.Canonical(id); err != nil {
			return fault.Invalid("the domain %q is misspelled: %w", domain, err)
		}
		return nil
	}
	var kinds, forms []string
	for _, kind := range v.checker.Kinds() {
		if v.isDomain(kind) {
			kinds = append(kinds, kind.Name)
			forms = append(forms, kind.Name+":ID")
		}
	}
	all := strings.Join(append(forms, everywhere), ", ")
	if meant, ok := lint.NearMiss(name, kinds); ok && hasID {
		return fault.Invalid("%q is not a domain, which is one of %s; did you mean %q?", domain, all, meant+":"+id)
	}
	return fault.Invalid("%q is not a domain, which is one of %s", domain, all)
}

// isDomain reports whether a row can be on a thing of a kind.
func (v *view) isDomain(kind *schema.Kind) bool { return kind.Domain || v.flat() }

func missing(domain string) error {
	return fault.Invalid("the domain %q does not exist", domain)
}

// stale says why a resolved name is no domain, or returns nil if it is one.
func (v *view) stale(domain string) error {
	if v.rowChain(domain) != nil {
		return nil
	}
	if err := v.misnamed(domain); err != nil {
		return err
	}
	return missing(domain)
}

// staleRow says why a readable row, whose domain is resolved, counts nowhere, or returns nil.
func (v *view) staleRow(row adapter.Row) error {
	return v.stale(v.extent(row.Type == grantType, v.domainField(row)))
}

// within reports whether the resolved domain inner is outer, or lies in it.
func (v *view) within(inner, outer string) bool {
	return slices.Contains(v.chains[inner], outer)
}

// widestFirst orders resolved domains so that each comes after those around it.
func (v *view) widestFirst(a, b string) int {
	return cmp.Or(cmp.Compare(len(v.chains[a]), len(v.chains[b])), compareNames(a, b))
}

// compareNames puts comic:2 before comic:10.
func compareNames(a, b string) int {
	const digits = "0123456789"
	return cmp.Or(
		cmp.Compare(strings.TrimRight(a, digits), strings.TrimRight(b, digits)),
		cmp.Compare(len(a), len(b)),
		cmp.Compare(a, b),
	)
}

// sorted never returns nil, which a query would take for any name.
func sorted(names map[string]bool) []string {
	return append([]string{}, slices.Sorted(maps.Keys(names))...)
}

func union(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

func kindOf(ref string) string {
	kind, _, _ := strings.Cut(ref, ":")
	return kind
}
