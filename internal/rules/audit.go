package rules

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// Audit gathers what is wrong with a router's routes.
type Audit struct{ findings []string }

// Route judges one route by its handlers in their order, with nil for each that is no rule.
// paramsAt gives the path parameters that matter to one of them. An empty method stands for every method.
func (a *Audit) Route(method, path string, chain []*Bound, paramsAt func(i int) []string) {
	for _, err := range auditRoute(method, chain, paramsAt) {
		a.Add(method, path, err)
	}
}

// Add records a finding.
func (a *Audit) Add(method, path string, err error) {
	a.findings = append(a.findings, strings.TrimSpace(fmt.Sprintf("%s %s: %v", method, path, err)))
}

// Err returns a fault.ErrMisuse with every finding, or nil.
func (a *Audit) Err() error {
	if len(a.findings) == 0 {
		return nil
	}
	slices.Sort(a.findings)
	return fault.Misuse("the route audit failed:\n  %s", strings.Join(slices.Compact(a.findings), "\n  "))
}

func auditRoute(method string, chain []*Bound, paramsAt func(int) []string) (findings []error) {
	ruled, identified := false, false
	for i, bound := range chain {
		if bound == nil {
			continue
		}
		ruled = true
		err := bound.mistake
		if err == nil && i == len(chain)-1 {
			err = errors.New("its rule comes last, so it protects no handler")
		}
		if err == nil && identified && bound.rule.anonymous {
			err = errors.New("its rule allows anonymous callers, but an earlier rule refuses them all")
		}
		identified = identified || bound.rule.mode != modePublic && !bound.rule.anonymous
		if err == nil {
			err = bound.rule.misfit(method, paramsAt(i))
		}
		if err == nil {
			err = bound.rule.uncheckedParent(paramsAt(i))
		}
		if err != nil {
			findings = append(findings, err)
		}
	}
	if !ruled {
		return []error{errors.New("it has no rule, or was registered before the middleware that holds one")}
	}
	return findings
}

// FieldOf is for reading a router's insides. It returns the zero Value unless v is, or points to, a struct with that field.
func FieldOf(v reflect.Value, name string) reflect.Value {
	if v = reflect.Indirect(v); v.Kind() != reflect.Struct {
		return reflect.Value{}
	}
	return v.FieldByName(name)
}
