package engine

import (
	"slices"
	"strings"

	"github.com/casbin/casbin/v2/constant"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// analysis is what the matcher provably requires. Whatever is not recognised
// proves nothing, which costs speed and never a verdict.
type analysis struct {
	grantType     int      // of the g call that ties a permission to the subject, or index.Free for ==
	grantDomains  scope    // that call's third argument
	rowDomains    scope    // where a permission's domain must lie
	unread        []bool   // the columns of a permission that nothing reads
	roleTypes     []string // the types of grant that are asked about the request's subject
	outsideGrants outsideGrants
	byChain       bool
	resolves      bool // it calls domainOf
	monotonic     bool
	standard      bool
}

// scope is the set of domains that a part of the matcher stands for.
type scope int

const (
	noDomain scope = iota
	targetOnly
	wholeChain
	matchingTarget // the patterns that keyMatch finds the target in
	oneDomain      // a constant, or the row's own
	someOfThose    // all that any clause asks for
)

func (m *Model) analyse(matcher words) error {
	var request [4]string
	for i, token := range m.casbin["r"]["r"].Tokens {
		request[m.request[i]] = token
	}
	chainCall := "domainOf ( " + request[domainField] + " )"
	rest := words(strings.Fields(strings.ReplaceAll(" "+matcher.String(), " "+chainCall, " chain")))
	if slices.Contains(rest, "domainOf") {
		return fault.Misuse("the model's matcher may call domainOf only on the request's domain")
	}
	for _, word := range rest {
		if isField(word) && !slices.Contains(request[:], word) && !slices.Contains(m.columns, word) && m.functions[word] == nil {
			return fault.Misuse("the model's matcher uses %s, which is not defined", strings.Replace(word, "_", ".", 1))
		}
	}

	l := &m.layout
	l.Subject, l.Domain, l.Object, l.Action, m.grantType = index.Free, index.Free, index.Free, index.Free, index.Free
	scopes := map[string]scope{request[domainField]: targetOnly, chainCall: wholeChain}
	required := matcher.operands("&&")
	for _, term := range required {
		m.pinByEquality(term, request)
		m.pinByCall(term, request[subjectField], scopes)
	}

	m.unread = m.unreadColumns(matcher)
	for _, name := range l.GrantTypes {
		if strings.Contains(" "+matcher.String(), " "+name+" ( "+request[subjectField]+" ,") {
			m.roleTypes = append(m.roleTypes, name)
		}
	}

	evaluates := slices.Contains(matcher, "eval") // a row's own rule may say anything
	allowsOnly := m.effect == constant.AllowOverrideEffect
	m.resolves = slices.Contains(matcher, "domainOf")
	if err := m.settleDomainMatching(); err != nil {
		return err
	}
	m.outsideGrants = m.readOutsideGrants(rest, request)
	m.byChain = !evaluates && !slices.Contains(rest, request[domainField])
	m.monotonic = allowsOnly && !evaluates && !m.mayNegateGrants(matcher)
	m.standard = allowsOnly && len(required) == 4 && len(m.columns) == 4 && m.priority == index.Free &&
		!slices.Contains(m.columns, effectColumn) && [4]int{l.Subject, l.Domain, l.Object, l.Action} == [4]int{0, 1, 2, 3} &&
		len(l.GrantTypes) == 1 && m.grantType == 0 && m.grantDomains == wholeChain && m.rowDomains == wholeChain
	m.readForm(matcher, request, scopes)
	m.readPitfalls(matcher, request)
	return nil
}

// pinByEquality recognises r.field == p.column, either way round.
func (m *Model) pinByEquality(term words, request [4]string) {
	if len(term) != 3 || term[1] != "==" {
		return
	}
	f, column := slices.Index(request[:], term[0]), slices.Index(m.columns, term[2])
	if f < 0 {
		f, column = slices.Index(request[:], term[2]), slices.Index(m.columns, term[0])
	}
	if f < 0 || column < 0 {
		return
	}
	switch field(f) {
	case subjectField:
		m.layout.Subject, m.grantType = column, index.Free
	case domainField:
		m.layout.Domain, m.rowDomains = column, targetOnly
	case objectField:
		m.layout.Object = column
	case actionField:
		m.layout.Action = column
	}
}

// pinByCall recognises within(domains, p.column) and g(r.sub, p.column[, domains]).
func (m *Model) pinByCall(term words, subject string, scopes map[string]scope) {
	name, args, ok := term.call()
	if !ok || len(args) < 2 {
		return
	}
	column := slices.Index(m.columns, args[1])
	if column < 0 {
		return
	}
	if name == "within" && len(args) == 2 && scopes[args[0]] != noDomain {
		m.layout.Domain, m.rowDomains = column, scopes[args[0]]
	}
	grantType := slices.Index(m.layout.GrantTypes, name)
	if grantType < 0 || args[0] != subject || len(args) != m.widths[name] {
		return
	}
	domains := noDomain
	if len(args) == 3 {
		if domains = scopes[args[2]]; domains == noDomain {
			return
		}
	}
	m.layout.Subject, m.grantType, m.grantDomains = column, grantType, domains
}

// mayNegateGrants reports whether some g call is joined to the rest by more than && and ||.
func (m *Model) mayNegateGrants(matcher words) bool {
	isGrantType := func(word string) bool { return slices.Contains(m.layout.GrantTypes, word) }
	for _, term := range matcher.operands("&&", "||") {
		if _, _, isCall := term.call(); isCall {
			term = term[1:]
		}
		if slices.ContainsFunc(term, isGrantType) {
			return true
		}
	}
	return false
}
