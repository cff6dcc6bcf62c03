package matcher

import (
	"iter"
	"reflect"
	"slices"
	"strings"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	"github.com/casbin/casbin/v2/rbac"
	defaultrolemanager "github.com/casbin/casbin/v2/rbac/default-role-manager"

	"github.com/sekisho-go/sekisho/internal/base/chain"
)

// followChains makes one type of grant count wherever its domain is in the chain that g is given.
func followChains(e *casbin.Enforcer, grantType string) error {
	manager, grants := e.GetNamedRoleManager(grantType), e.GetModel()["g"][grantType]
	if wrapped, ok := manager.(*chainRoles); ok {
		manager = wrapped.RoleManager
	}
	stock, ok := settingsOf(manager)
	if !ok {
		e.AddNamedDomainMatchingFunc(grantType, "within", chain.Within)
		return nil
	}
	if stock.matchesDomains {
		// Casbin has copied each grant into the domains that the old function matched.
		if err := manager.Clear(); err != nil {
			return err
		}
		manager.AddDomainMatchingFunc("", nil)
		if err := e.BuildIncrementalRoleLinks(model.PolicyAdd, grantType, grants.Policy); err != nil {
			return err
		}
	}
	roles := &chainRoles{RoleManager: manager, depth: stock.depth}
	if stock.matchesNames {
		roles.AddDomainMatchingFunc("within", chain.Within)
	}
	e.SetNamedRoleManager(grantType, roles)
	grants.RM = roles // the one that Enforce asks
	return nil
}

type stockSettings struct {
	depth                        int
	matchesNames, matchesDomains bool
}

// settingsOf reads Casbin's own manager of roles in domains, which has no getters. It is false for any other.
func settingsOf(manager rbac.RoleManager) (stockSettings, bool) {
	if outer, ok := manager.(*defaultrolemanager.RoleManager); ok {
		manager = outer.DomainManager
	}
	stock, ok := manager.(*defaultrolemanager.DomainManager)
	if !ok {
		return stockSettings{}, false
	}
	field := reflect.ValueOf(stock).Elem().FieldByName
	depth, names, domains := field("maxHierarchyLevel"), field("matchingFunc"), field("domainMatchingFunc")
	if depth.Kind() != reflect.Int || names.Kind() != reflect.Func || domains.Kind() != reflect.Func {
		return stockSettings{}, false
	}
	return stockSettings{int(depth.Int()), !names.IsNil(), !domains.IsNil()}, true
}

// chainRoles answers for a chain by asking Casbin's role manager about each domain in it.
// Given a domain matching function instead, that manager would try every domain for each
// grant that it loads, and again for each question.
type chainRoles struct {
	rbac.RoleManager
	depth int
	// patterns means that a matching function is set. Casbin's manager then answers everything itself.
	patterns bool
}

func (r *chainRoles) AddMatchingFunc(name string, fn rbac.MatchingFunc) {
	if !r.patterns {
		r.AddDomainMatchingFunc("within", chain.Within)
	}
	r.RoleManager.AddMatchingFunc(name, fn)
}

func (r *chainRoles) AddDomainMatchingFunc(name string, fn rbac.MatchingFunc) {
	r.patterns = true
	r.RoleManager.AddDomainMatchingFunc(name, fn)
}

func (r *chainRoles) Match(domain, pattern string) bool {
	return r.RoleManager.Match(domain, pattern) || !r.patterns && chain.Within(domain, pattern)
}

func (r *chainRoles) HasLink(name, role string, domain ...string) (bool, error) {
	if !r.walks(domain) || name == role {
		return r.RoleManager.HasLink(name, role, domain...)
	}
	for held, err := range reach(name, domain[0], r.depth, r.RoleManager.GetRoles) {
		if held == role || err != nil {
			return err == nil, err
		}
	}
	return false, nil
}

func (r *chainRoles) GetRoles(name string, domain ...string) ([]string, error) {
	return r.direct(name, domain, r.RoleManager.GetRoles)
}

func (r *chainRoles) GetUsers(name string, domain ...string) ([]string, error) {
	return r.direct(name, domain, r.RoleManager.GetUsers)
}

func (r *chainRoles) GetImplicitRoles(name string, domain ...string) ([]string, error) {
	if !r.walks(domain) {
		return r.RoleManager.GetImplicitRoles(name, domain...)
	}
	return collect(reach(name, domain[0], r.depth, r.RoleManager.GetRoles))
}

func (r *chainRoles) GetImplicitUsers(name string, domain ...string) ([]string, error) {
	if !r.walks(domain) {
		return r.RoleManager.GetImplicitUsers(name, domain...)
	}
	return collect(reach(name, domain[0], r.depth, r.RoleManager.GetUsers))
}

// walks reports whether a question is about a chain, and is ours to answer.
func (r *chainRoles) walks(domain []string) bool {
	return !r.patterns && len(domain) > 0 && strings.HasPrefix(domain[0], chain.None)
}

// neighbours gives the names one grant away from a name, in one domain.
type neighbours func(name string, domain ...string) ([]string, error)

func (r *chainRoles) direct(name string, domain []string, next neighbours) ([]string, error) {
	if !r.walks(domain) {
		return next(name, domain...)
	}
	names, err := step(name, domain[0], next)
	slices.Sort(names)
	return slices.Compact(names), err
}

// step gives the names one grant away from a name, in any domain of a chain.
func step(name, spelled string, next neighbours) ([]string, error) {
	var all []string
	for domain := range strings.SplitSeq(spelled, chain.None) {
		if !chain.Within(spelled, domain) { // the empty ends
			continue
		}
		names, err := next(name, domain)
		if err != nil {
			return nil, err
		}
		all = append(all, names...)
	}
	return all, nil
}

// reach yields each other name within depth grants of start, nearest first.
func reach(start, spelled string, depth int, next neighbours) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		distance := map[string]int{start: 0}
		for queue := []string{start}; len(queue) > 0 && distance[queue[0]] < depth; queue = queue[1:] {
			names, err := step(queue[0], spelled, next)
			if err != nil {
				yield("", err)
				return
			}
			for _, name := range names {
				if _, seen := distance[name]; seen {
					continue
				}
				if !yield(name, nil) {
					return
				}
				distance[name], queue = distance[queue[0]]+1, append(queue, name)
			}
		}
	}
}

func collect(found iter.Seq2[string, error]) ([]string, error) {
	var names []string
	for name, err := range found {
		if err != nil {
			return nil, err
		}
		names = append(names, name)
	}
	return names, nil
}
