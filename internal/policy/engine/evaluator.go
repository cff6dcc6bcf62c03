package engine

import (
	"cmp"
	"errors"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// evaluator is an enforcer with the state of the one request that it is deciding.
// Casbin binds functions into the compiled matcher for good, so the functions
// close over the evaluator, and begin sets all that they read.
type evaluator struct {
	model       *Model
	enforcer    *casbin.Enforcer
	permissions *model.Assertion
	matcher     *model.Assertion

	index      *index.Index
	request    Request
	target     [1]string
	encoded    string     // the request's chain
	roles      index.Walk // from the request's subject, as the pinning g call would walk
	other      index.Walk // for any other g call
	candidates []index.Candidate
	values     []any
	failed     error // in the host's domain matching
}

func (m *Model) evaluator() (*evaluator, error) {
	if e, ok := m.evaluators.Get().(*evaluator); ok {
		return e, nil
	}
	own := m.running.Copy()
	enforcer, err := casbin.NewEnforcer(own)
	if err != nil {
		return nil, fault.Misuse("Casbin refused the model: %w", err)
	}
	e := &evaluator{model: m, enforcer: enforcer, permissions: own["p"]["p"], matcher: own["m"]["m"], values: make([]any, len(m.passed))}
	if m.standard { // Casbin copies its table of functions for every request, so add no others
		enforcer.AddFunction(boundWithin, e.inChain)
		enforcer.AddFunction(boundHolds, e.holdsInChain)
		return e, nil
	}
	enforcer.AddFunction("domainOf", e.domainOf)
	enforcer.AddFunction("within", chain.WithinFunction)
	for i, name := range m.layout.GrantTypes {
		width := m.widths[name]
		enforcer.AddFunction(name, func(args ...any) (any, error) { return e.holds(i, width, args) })
	}
	for name, function := range m.functions {
		enforcer.AddFunction(name, function)
	}
	return e, nil
}

// withEvaluator lends an evaluator for a request. If a matcher function fails meanwhile, that is the error, whatever use returns.
func (m *Model) withEvaluator(x *index.Index, request *Request, use func(*evaluator) error) error {
	e, err := m.evaluator()
	if err != nil {
		return err
	}
	defer e.release()
	e.begin(x, request)
	err = use(e)
	return cmp.Or(e.failed, err)
}

func (e *evaluator) begin(x *index.Index, request *Request) {
	e.index, e.request, e.target[0] = x, *request, request.Target
	// The standard model's functions are bound to the chain, so it need not be encoded.
	e.encoded = chain.None
	if !e.model.standard {
		e.encoded = chain.Encode(request.Chain)
	}
	switch m := e.model; {
	case m.grantDomains == someOfThose:
		e.roles.Start(x, m.grantType, request.Subject, e.askedByAnyClause())
	case m.grantType != index.Free:
		e.roles.Start(x, m.grantType, request.Subject, e.grantDomains(m.grantType, e.argument(m.grantDomains)))
	}
}

func (e *evaluator) release() {
	e.index, e.request, e.failed = nil, Request{}, nil
	e.roles.Release()
	e.other.Release()
	e.model.evaluators.Put(e)
}

// argument returns what the matcher passes for a scope.
func (e *evaluator) argument(s scope) string {
	switch s {
	case wholeChain:
		return e.encoded
	case targetOnly:
		return e.request.Target
	default:
		return ""
	}
}

// grantDomains returns the domains whose grants count for the third argument of a g call.
func (e *evaluator) grantDomains(grantType int, argument string) index.Domains {
	if argument == e.encoded {
		return index.Domains{List: e.request.Chain, Things: e.request.Things}
	}
	name := e.model.layout.GrantTypes[grantType]
	if e.model.widths[name] == 2 {
		return index.Domains{List: []string{chain.Everything}}
	}
	if match := e.model.matching[name]; match != nil {
		return index.Domains{Match: func(pattern string) bool { return pattern == argument || e.matches(match, argument, pattern) }}
	}
	return index.Domains{List: []string{argument}}
}

func (e *evaluator) query(anyWillDo bool) index.Query {
	q := index.Query{
		Subject: e.request.Subject, Domains: e.request.Chain, Object: e.request.Object, Action: e.request.Action,
		First: anyWillDo && e.model.standard,
	}
	if e.model.rowDomains == targetOnly {
		q.Domains = e.target[:]
	}
	if e.model.grantType != index.Free {
		q.Roles = &e.roles
	}
	return q
}

// enforce has Casbin evaluate the matcher over the candidates.
func (e *evaluator) enforce(grounds *Grounds) (allowed bool, err error) {
	rows := e.permissions.Policy[:0]
	for i := range e.candidates {
		rows = append(rows, e.candidates[i].Values[:len(e.model.columns)])
	}
	e.permissions.Policy = rows

	fields := [...]string{e.request.Subject, e.request.Target, e.request.Object, e.request.Action}
	for i, f := range e.model.passed {
		if e.values[i] != fields[f] { // to assign a string to an interface allocates
			e.values[i] = fields[f]
		}
	}
	if grounds == nil {
		allowed, err = e.enforcer.Enforce(e.values...)
	} else {
		var deciding []string
		allowed, deciding, err = e.enforcer.EnforceEx(e.values...)
		if err == nil {
			*grounds, err = e.groundsOf(deciding)
		}
	}
	if err != nil {
		return false, fault.Unavailable("evaluating the matcher", err)
	}
	return allowed, nil
}

func (e *evaluator) groundsOf(permission []string) (grounds Grounds, err error) {
	if len(permission) == 0 {
		return grounds, nil
	}
	grounds.Permission.Type = "p"
	copy(grounds.Permission.Values[:], permission)
	m := e.model
	switch {
	case m.unordinary == nil:
		return e.groundsByClause(grounds.Permission)
	case m.grantType != index.Free:
		grounds.Grants = m.rowsOf(m.grantType, e.roles.Path(permission[m.layout.Subject]))
	}
	return grounds, nil
}

func (m *Model) rowsOf(grantType int, path []index.Grant) (rows []adapter.Row) {
	for _, g := range path {
		row := adapter.Row{Type: m.layout.GrantTypes[grantType], Values: [6]string{g.Subject, g.Role, g.Domain}}
		clear(row.Values[m.widths[row.Type]:])
		rows = append(rows, row)
	}
	return rows
}

func (e *evaluator) domainOf(args ...any) (any, error) {
	var target [1]string
	if err := chain.Arguments("domainOf", args, target[:]); err != nil {
		return nil, err
	}
	if target[0] != e.request.Target {
		return nil, errors.New("domainOf takes only the request's domain")
	}
	return e.encoded, nil
}

// holds is g, and g2 and so on, answered from the index.
func (e *evaluator) holds(grantType, width int, args []any) (any, error) {
	var text [3]string
	if err := chain.Arguments(e.model.layout.GrantTypes[grantType], args, text[:width]); err != nil {
		return nil, err
	}
	return e.reaches(grantType, text[0], text[1], text[2]), nil
}

func (e *evaluator) reaches(grantType int, subject, role, domains string) bool {
	return e.walk(grantType, subject, domains).Reaches(role)
}

// walk is valid until the next call.
func (e *evaluator) walk(grantType int, subject, domains string) *index.Walk {
	m := e.model
	if grantType == m.grantType && subject == e.request.Subject && m.grantDomains != someOfThose && domains == e.argument(m.grantDomains) {
		return &e.roles
	}
	e.other.Start(e.index, grantType, subject, e.grantDomains(grantType, domains))
	return &e.other
}
