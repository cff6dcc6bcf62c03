// Package engine has Casbin decide a request over the few rows that the index
// finds for it. It reads the model once, to learn what may be left out.
package engine

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/casbin/casbin/v2/constant"
	"github.com/casbin/casbin/v2/model"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/ending"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// Functions are a host's own matcher functions, in Casbin's signature.
type Functions = map[string]func(...any) (any, error)

// Host is what the host gives a model in code.
type Host struct {
	Functions Functions
	// DomainMatching has, by role definition, what Casbin's AddNamedDomainMatchingFunc takes.
	DomainMatching map[string]func(domain, pattern string) bool
}

// Model is a Casbin model, and what is known to follow from it.
type Model struct {
	casbin    model.Model // without role definitions: the index stands in for them
	running   model.Model // the same, as the evaluators get it
	functions Functions
	matching  map[string]func(domain, pattern string) bool
	effect    string
	request   []field        // the request's fields, in the model's order
	passed    []field        // those that the running model takes
	widths    map[string]int // how many values each type of row has
	columns   []string       // of a permission
	priority  int            // the column, or index.Free
	layout    index.Layout
	analysis
	form
	pitfalls
	evaluators sync.Pool
}

type field int

const (
	subjectField field = iota
	domainField
	objectField
	actionField
)

// Parse reads a model.
func Parse(text string, host Host) (*Model, error) {
	source, err := model.NewModelFromString(text)
	if err != nil {
		return nil, fault.Misuse("the model cannot be read: %w", err)
	}
	if err := checkLines(text); err != nil {
		return nil, err
	}
	m := &Model{casbin: source, functions: maps.Clone(host.Functions), effect: source["e"]["e"].Value, widths: map[string]int{}}
	m.matching = maps.Collect(maps.All(host.DomainMatching))
	if err := m.readDefinitions(); err != nil {
		return nil, err
	}
	switch m.effect {
	case constant.AllowOverrideEffect, constant.DenyOverrideEffect, constant.AllowAndDenyEffect, constant.PriorityEffect:
	default: // subjectPriority too: Casbin orders its rows by chance where a role has two parents
		return nil, fault.Misuse("the model's effect %q is not supported", m.effect)
	}
	names, err := m.functionNames()
	if err != nil {
		return nil, err
	}
	matcher, err := wordsOf(source["m"]["m"].Value, names)
	if err != nil {
		return nil, fault.Misuse("the model's matcher cannot be read: %w", err)
	}
	if err := m.analyse(matcher); err != nil {
		return nil, err
	}
	if err := m.checkColumns(); err != nil {
		return nil, err
	}
	delete(source, "g")
	m.running, m.passed = source, m.request
	if m.standard {
		m.condense(matcher)
	}
	return m, nil
}

// Inspect reads a model for a tool that lacks the host's functions. The result
// knows the shapes of rows, but fails any decision that needs such a function.
func Inspect(text string, matching map[string]func(domain, pattern string) bool) (*Model, error) {
	source, err := model.NewModelFromString(text)
	if err != nil {
		return Parse(text, Host{})
	}
	reserved := reservedFunctions(source)
	absent := Functions{}
	for _, name := range calledNames(source["m"]["m"].Value) {
		if !slices.Contains(reserved, name) {
			absent[name] = func(...any) (any, error) { return nil, fault.Misuse("the host's function %s is not here", name) }
		}
	}
	return Parse(text, Host{absent, matching})
}

func (m *Model) readDefinitions() error {
	for name, definition := range m.casbin["p"] {
		m.widths[name] = len(definition.Tokens)
	}
	for _, name := range slices.Sorted(maps.Keys(m.casbin["g"])) {
		definition := m.casbin["g"][name]
		if n := len(definition.Tokens); n < 2 || n > 3 || len(definition.ParamsTokens) > 0 {
			return fault.Misuse(`the model's role definition %s must be "_, _" or "_, _, _"`, name)
		}
		m.widths[name] = len(definition.Tokens)
		m.layout.GrantTypes = append(m.layout.GrantTypes, name)
	}
	for name, width := range m.widths {
		if limit := len(adapter.Row{}.Values); width > limit {
			return fault.Misuse("the model's %s has %d fields, and a row can store %d", name, width, limit)
		}
	}
	m.columns = m.casbin["p"]["p"].Tokens
	m.priority = slices.Index(m.columns, priorityColumn)
	m.layout.Check, m.layout.IgnoredPattern, m.layout.Read, m.layout.Domainless = m.CheckRow, m.ignoredPatternText, m.readPermission, m.widths["g"] == 2
	return m.readRequest(m.casbin["r"]["r"].Tokens)
}

// readRequest takes the fields by Casbin's usual names, or else by their usual order.
func (m *Model) readRequest(tokens []string) error {
	usual := []string{"r_sub", "r_dom", "r_obj", "r_act"}
	var unnamed []field
	switch {
	case len(tokens) == 4:
		unnamed = []field{subjectField, domainField, objectField, actionField}
	case len(tokens) == 3 && !slices.Contains(tokens, usual[domainField]):
		unnamed = []field{subjectField, objectField, actionField}
	case slices.ContainsFunc(tokens, func(token string) bool { return !slices.Contains(usual, token) }):
		return fault.Misuse("the model's request has %d fields, and nothing says what each is; name them among sub, dom, obj and act", len(tokens))
	}
	unnamed = slices.DeleteFunc(unnamed, func(f field) bool { return slices.Contains(tokens, usual[f]) })
	m.request = make([]field, len(tokens))
	for i, token := range tokens {
		if slices.Index(tokens, token) != i {
			return fault.Misuse("the model's request has the field %s twice", token)
		}
		if named := slices.Index(usual, token); named >= 0 {
			m.request[i] = field(named)
		} else {
			m.request[i], unnamed = unnamed[0], unnamed[1:]
		}
	}
	return nil
}

func reservedFunctions(source model.Model) []string {
	builtin := model.LoadFunctionMap()
	names := slices.AppendSeq([]string{"domainOf", "within", "eval"}, maps.Keys(builtin.GetFunctions()))
	return slices.AppendSeq(names, maps.Keys(source["g"]))
}

func (m *Model) functionNames() ([]string, error) {
	names := reservedFunctions(m.casbin)
	for name, function := range m.functions {
		if slices.Contains(names, name) { // Casbin would keep the first and say nothing
			return nil, fault.Misuse("the matcher function %s is built in and cannot be replaced", name)
		}
		if function == nil {
			return nil, fault.Misuse("the matcher function %s is nil", name)
		}
		names = append(names, name)
	}
	return names, nil
}

// Standard reports whether the model means what the shipped one does.
func (m *Model) Standard() bool { return m.standard }

// Asks reports whether a request has a subject, an object and an action. Without one of them, two rights can be the same.
func (m *Model) Asks() bool {
	return slices.Contains(m.request, subjectField) && slices.Contains(m.request, objectField) && slices.Contains(m.request, actionField)
}

// CanSkipBadRows reports whether leaving a row out can only narrow access.
func (m *Model) CanSkipBadRows() bool { return m.monotonic }

// ByChain reports whether targets with the same chain get the same verdict.
func (m *Model) ByChain() bool { return m.byChain }

// NewIndex returns an index without rows, arranged for this model.
func (m *Model) NewIndex() *index.Index { return index.New(m.layout) }

// CheckRow says why a row does not fit the model, or returns nil.
func (m *Model) CheckRow(row adapter.Row) error {
	width, known := m.widths[row.Type]
	if !known {
		return fault.Invalid("the row's type is %q, but the model has only %s",
			row.Type, strings.Join(slices.Sorted(maps.Keys(m.widths)), ", "))
	}
	if row.Values[1] == ending.Marker {
		_, ends := row.End()
		switch grant := slices.Contains(m.layout.GrantTypes, row.Type); {
		case ends && !grant:
			return fault.Invalid("the row is a permission, and only a grant can end")
		case grant && !ends:
			return fault.Invalid("the role is the control character that marks a grant with an end, but no end can be read from the row")
		}
		row = row.WithoutEnd()
	}
	for i, value := range &row.Values {
		switch {
		case i >= width:
			if value != "" {
				return fault.Invalid("a %s row has %d values, but this one has %d", row.Type, width, len(row.Fields())-1)
			}
		case strings.TrimSpace(value) == "":
			return fault.Invalid("a %s row has %d values, but value %d of this one is blank", row.Type, width, i+1)
		case !chain.Encodable(value):
			return fault.Invalid("value %d of the row holds a NUL character", i+1)
		}
	}
	if row.Type == "p" && m.priority != index.Free {
		if _, err := strconv.Atoi(row.Values[m.priority]); err != nil {
			return fault.Invalid("the priority %q is not a whole number", row.Values[m.priority])
		}
	}
	return nil
}

// Naming returns the filters for every row that has name as a subject, role or domain.
func (m *Model) Naming(name string) []adapter.Filter {
	var filters []adapter.Filter
	for _, rowType := range slices.Sorted(maps.Keys(m.widths)) {
		definition, isPermission := m.casbin["p"][rowType]
		for i := range m.widths[rowType] {
			if !isPermission || m.namesParty(rowType, definition.Tokens, i) {
				filters = append(filters, adapter.Filter{Type: rowType, Field: i, Value: name})
			}
		}
	}
	return filters
}

// namesParty reports whether a permission's column holds its subject or its domain.
func (m *Model) namesParty(rowType string, columns []string, i int) bool {
	if rowType == "p" && (i == m.layout.Subject || i == m.layout.Domain) {
		return true
	}
	return columns[i] == rowType+"_dom" || i == max(0, slices.Index(columns, rowType+"_sub"))
}
