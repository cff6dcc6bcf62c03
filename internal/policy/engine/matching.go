package engine

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/casbin/casbin/v2/util"

	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// settleDomainMatching adds the function that Casbin sets by itself, and refuses those that could not count.
func (m *Model) settleDomainMatching() error {
	for name, match := range m.matching {
		switch {
		case match == nil:
			return fault.Misuse("the domain matching function of %s is nil", name)
		case !slices.Contains(m.layout.GrantTypes, name) || m.widths[name] != 3:
			return fault.Misuse(`there is a domain matching function for %s, but the model has no role definition "%s = _, _, _"`, name, name)
		case m.resolves:
			return fault.Misuse("there is a domain matching function for %s, but the model calls domainOf, whose chain says which domains count; keep one of the two", name)
		}
	}
	for _, name := range m.layout.GrantTypes {
		if m.matching[name] == nil && m.widths[name] == 3 && strings.Contains(m.casbin["m"]["m"].Value, "keyMatch(r_dom, p_dom)") {
			m.matching[name] = util.KeyMatch
		}
	}
	return nil
}

// matches calls the host's function. Casbin's own panic on a pattern that they cannot read.
func (e *evaluator) matches(match func(domain, pattern string) bool, domain, pattern string) bool {
	defer func() {
		if problem := recover(); problem != nil {
			e.failed = fault.Unavailable("matching domains", fmt.Errorf("the function failed on the pattern %q: %v", pattern, problem))
		}
	}()
	return match(domain, pattern)
}

func isKeyMatch(match func(domain, pattern string) bool) bool {
	return reflect.ValueOf(match).Pointer() == reflect.ValueOf(util.KeyMatch).Pointer()
}

func (m *Model) matchesRowDomains() bool {
	matches := func(c clause) bool { return c.rows == matchingTarget }
	return slices.ContainsFunc(m.clauses, matches) || slices.ContainsFunc(m.supers, matches)
}

// DomainPatterns reports whether a row's domain can be a pattern; and if so, whether
// patterns and domains form one tree, in which IsPattern and MatchesDomain tell all.
func (m *Model) DomainPatterns() (some, tree bool) {
	match := m.matching["g"]
	some = m.unordinary == nil && (match != nil || m.matchesRowDomains())
	return some, !some || !m.resolves && (match == nil || isKeyMatch(match))
}

// IsPattern reports whether a domain other than "*" stands for others. Of a host's function, it can only guess.
func (m *Model) IsPattern(domain string) bool {
	if some, _ := m.DomainPatterns(); !some || domain == chain.Everything {
		return false
	}
	if match := m.matching["g"]; match != nil && !isKeyMatch(match) {
		return HasPatternSigns(domain) || m.grantMatches(domain+"x", domain)
	}
	return strings.Contains(domain, "*")
}

// HasPatternSigns reports whether a value could be a pattern for one of Casbin's functions, regular expressions included.
// It errs toward yes, because its callers must not take a pattern for a plain name.
func HasPatternSigns(value string) bool {
	return hasWildcard(value) || strings.ContainsAny(value, `?+[](){}|^$\`)
}

// hasWildcard reports whether a value has the "*", "/:id" or "/{id}" of the keyMatch functions.
// Only these draw a warning, since plain names such as "C++" have the other signs. It runs on every value that is loaded.
func hasWildcard(value string) bool {
	return strings.IndexByte(value, '*') >= 0 || strings.IndexByte(value, '/') >= 0 && (strings.Contains(value, "/:") || strings.Contains(value, "/{"))
}

// MatchesDomain reports whether a grant or a permission in a pattern can count for a target.
func (m *Model) MatchesDomain(target, pattern string) bool {
	return m.grantMatches(target, pattern) || m.matchesRowDomains() && util.KeyMatch(target, pattern)
}

func (m *Model) grantMatches(argument, domain string) bool {
	match := m.matching["g"]
	return argument == domain || match != nil && new(evaluator).matches(match, argument, domain)
}
