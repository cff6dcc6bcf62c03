package engine

import (
	"slices"
	"strings"

	"github.com/casbin/casbin/v2/constant"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// A model is ordinary if its matcher, multiplied out, is a few clauses, each of which says who, where and what:
//
//	g(r.sub, p.sub, r.dom) && r.dom == p.dom && keyMatch2(r.obj, p.obj) || r.sub == "root"
//
// An operation fixes its object and action, so Casbin can settle "what" for each row beforehand.
// "Who" and "where" are then roles and domains alone, which the index can follow in either direction.

// maxClauses bounds the multiplying out.
const maxClauses = 64

// form is the clauses of an ordinary model.
type form struct {
	// unordinary names what is in the way, if the model is not ordinary. It then has no clauses.
	unordinary error
	// clauses take their subject from a row, and supers have one of their own.
	clauses, supers []clause
	// places has, by field of the request, the column that is held against it, or index.Free.
	places   [4]int
	effectAt int
	// callsHost says that a verdict on a row may change while the policy does not.
	callsHost bool
}

type clause struct {
	who    operand
	byRole bool
	// grants says which grants count on the way to who. Under oneDomain they are those in grantsIn.
	grants   scope
	grantsIn operand
	// rows says how where is held against the target.
	rows  scope
	where operand
	// terms are the rest, which read only the object, the action and the row. what is the same, for Casbin.
	terms    []words
	what     string
	readsRow bool
}

// operand is a column of a permission, or else a constant.
type operand struct {
	column int
	text   string
}

func (o operand) in(row *[6]string) string {
	if o.column == index.Free {
		return o.text
	}
	return row[o.column]
}

// clauseReader takes a matcher apart.
type clauseReader struct {
	columns []string
	request [4]string
	scopes  map[string]scope
	width   int // of g
}

func (m *Model) readForm(matcher words, request [4]string, scopes map[string]scope) {
	l := &m.layout
	m.places, m.effectAt = [4]int{l.Subject, l.Domain, l.Object, l.Action}, slices.Index(m.columns, effectColumn)
	all, err := clauseReader{m.columns, request, scopes, m.widths["g"]}.clausesOf(matcher)
	if m.effect != constant.AllowOverrideEffect && m.effect != constant.AllowAndDenyEffect {
		err = fault.Unsupported("its effect, %s, needs no row that allows, or depends on the order of rows", strings.ReplaceAll(m.effect, "p_", "p."))
	}
	if m.unordinary = err; err != nil {
		return
	}
	for _, c := range all {
		if c.who.column == index.Free {
			m.supers = append(m.supers, c)
		} else {
			m.clauses = append(m.clauses, c)
		}
	}
	m.pinByClauses(request)
	for _, clauses := range [][]clause{m.clauses, m.supers} {
		for i := range clauses {
			m.setWhat(&clauses[i], request)
		}
	}
}

func (r clauseReader) clausesOf(matcher words) ([]clause, error) {
	products, err := r.multiply(matcher)
	if err != nil {
		return nil, err
	}
	all := make([]clause, len(products))
	subject, domain := index.Free, index.Free
	for i, terms := range products {
		if all[i], err = r.clauseOf(terms); err != nil {
			return nil, err
		}
		c := &all[i]
		if !agree(&subject, c.who) || !agree(&domain, c.where) || !agree(&domain, c.grantsIn) {
			return nil, notOrdinary(conjunction(terms), "reads a row's subject or domain from a second field")
		}
	}
	if subject == index.Free {
		return nil, notOrdinary(matcher, "never holds the subject against a row")
	}
	return all, nil
}

// agree notes an operand's column, and reports whether it is the same as any before.
func agree(column *int, o operand) bool {
	if *column == index.Free {
		*column = o.column
	}
	return o.column == index.Free || o.column == *column
}

func notOrdinary(term words, why string) error {
	return fault.Unsupported("the matcher's term %s %s", term.written(), why)
}

// multiply returns the ways in which an expression can hold. It leaves whole what Casbin can settle beforehand.
func (r clauseReader) multiply(w words) (products [][]words, err error) {
	factors, choices := w.operands("&&"), w.operands("||")
	switch {
	case len(factors) > 1:
		products = [][]words{nil}
		for _, factor := range factors {
			ways, err := r.multiply(factor)
			if err != nil {
				return nil, err
			}
			var longer [][]words
			for _, product := range products {
				for _, way := range ways {
					longer = append(longer, slices.Concat(product, way))
				}
			}
			if products = longer; len(products) > maxClauses {
				break
			}
		}
	case len(choices) > 1 && !r.settled(w):
		for _, choice := range choices {
			ways, err := r.multiply(choice)
			if err != nil {
				return nil, err
			}
			products = append(products, ways...)
		}
	default:
		return [][]words{factors}, nil
	}
	if len(products) > maxClauses {
		return nil, notOrdinary(w, "can hold in too many ways")
	}
	return products, nil
}

// settled reports whether a term depends on neither the subject, nor the target, nor anyone's roles.
func (r clauseReader) settled(term words) bool {
	return !slices.ContainsFunc(term, func(word string) bool {
		return word == r.request[subjectField] || word == r.request[domainField] || word == "g" || word == "eval"
	})
}

func (r clauseReader) clauseOf(terms []words) (clause, error) {
	none := operand{column: index.Free}
	c, named := clause{who: none, grantsIn: none, where: none}, false
	for _, term := range terms {
		placed := c.rows != noDomain
		switch {
		case r.settled(term):
			c.terms = append(c.terms, term)
		case r.readWho(&c, term):
			if named {
				return c, notOrdinary(term, "is a second demand on the subject")
			}
			named = true
		case r.readWhere(&c, term):
			if placed {
				return c, notOrdinary(term, "is a second demand on the domain")
			}
		default:
			return c, notOrdinary(term, "cannot be run backwards; on subjects and domains, only ==, g, within and keyMatch(r.dom, p.dom) can")
		}
		c.readsRow = c.readsRow || slices.ContainsFunc(term, func(word string) bool { return slices.Contains(r.columns, word) })
	}
	if !named {
		return c, notOrdinary(conjunction(terms), "holds for every subject; Config.Everyone names a role for that")
	}
	return c, nil
}

// readWho recognises r.sub == x and g(r.sub, x[, domains]).
func (r clauseReader) readWho(c *clause, term words) (ok bool) {
	if other, compares := comparedWith(term, r.request[subjectField]); compares {
		c.who, ok = r.operandOf(other)
		return ok
	}
	name, args, _ := term.call()
	if name != "g" || len(args) != r.width || args[0] != r.request[subjectField] {
		return false
	}
	if c.who, c.byRole = r.operandOf(args[1]); !c.byRole || len(args) == 2 {
		return c.byRole
	}
	if c.grants = r.scopes[args[2]]; c.grants != noDomain {
		return true
	}
	c.grants = oneDomain
	c.grantsIn, ok = r.operandOf(args[2])
	return ok
}

// readWhere recognises r.dom == x, within(domains, x) and keyMatch(r.dom, x).
func (r clauseReader) readWhere(c *clause, term words) (ok bool) {
	other, compares := comparedWith(term, r.request[domainField])
	switch name, args, _ := term.call(); {
	case compares:
		c.rows = targetOnly
	case name == "within" && len(args) == 2 && r.scopes[args[0]] != noDomain:
		c.rows, other = r.scopes[args[0]], args[1]
	case name == "keyMatch" && len(args) == 2 && r.scopes[args[0]] == targetOnly:
		c.rows, other = matchingTarget, args[1]
	default:
		return false
	}
	c.where, ok = r.operandOf(other)
	return ok
}

func (r clauseReader) operandOf(word string) (operand, bool) {
	if text, isText := textIn(word); isText {
		return operand{index.Free, text}, true
	}
	column := slices.Index(r.columns, word)
	return operand{column: column}, column >= 0
}

// comparedWith returns the other side of an equality.
func comparedWith(term words, word string) (other string, ok bool) {
	switch {
	case len(term) != 3 || term[1] != "==":
		return "", false
	case term[0] == word:
		return term[2], true
	default:
		return term[0], term[2] == word
	}
}

func conjunction(terms []words) (joined words) {
	for i, term := range terms {
		if i > 0 {
			joined = append(joined, "&&")
		}
		if len(term.split("||", "?", "??")) > 1 {
			term = slices.Concat(words{"("}, term, words{")"})
		}
		joined = append(joined, term...)
	}
	return joined
}

// pinByClauses has the index narrow by what all the clauses demand. A request that a super's subject makes gets further rows.
func (m *Model) pinByClauses(request [4]string) {
	l, first := &m.layout, m.clauses[0]
	all := func(holds func(clause) bool) bool {
		return !slices.ContainsFunc(m.clauses, func(c clause) bool { return !holds(c) })
	}

	l.Subject, m.grantType, m.grantDomains = first.who.column, 0, first.grants
	switch {
	case all(func(c clause) bool { return !c.byRole }):
		m.grantType = index.Free
	case !all(func(c clause) bool { return c.byRole && c.grants == first.grants && c.grants != oneDomain }):
		m.grantDomains = someOfThose
	}

	l.Domain, m.rowDomains = index.Free, noDomain
	if (first.rows == targetOnly || first.rows == wholeChain) && all(func(c clause) bool { return c.rows == first.rows && c.where == first.where }) {
		l.Domain, m.rowDomains = first.where.column, first.rows
	}

	m.places = [4]int{l.Subject, index.Free, index.Free, index.Free}
	for _, c := range m.clauses {
		agree(&m.places[domainField], c.where)
		agree(&m.places[domainField], c.grantsIn)
	}
	for f, pin := range map[field]*int{objectField: &l.Object, actionField: &l.Action} {
		*pin = m.equalColumn(first, request[f])
		if !all(func(c clause) bool { return m.equalColumn(c, request[f]) == *pin }) {
			*pin = index.Free
		}
		if m.places[f] = *pin; *pin == index.Free {
			m.places[f] = m.columnBeside(request[f])
		}
	}
}

// equalColumn returns the column that a clause demands to equal a field of the request, or index.Free.
func (m *Model) equalColumn(c clause, word string) int {
	for _, term := range c.terms {
		if other, compares := comparedWith(term, word); compares && slices.Contains(m.columns, other) {
			return slices.Index(m.columns, other)
		}
	}
	return index.Free
}

// columnBeside returns the first column that shares a comparison or a call with a field of the request, or index.Free.
func (m *Model) columnBeside(word string) int {
	for _, c := range m.clauses {
		for _, part := range conjunction(c.terms).operands("&&", "||") {
			if at := slices.IndexFunc(m.columns, func(column string) bool { return slices.Contains(part, column) }); at >= 0 && slices.Contains(part, word) {
				return at
			}
		}
	}
	return index.Free
}

// unreadEffect stands for the effect's column while Casbin says whether a row matches, whatever its effect.
const unreadEffect = "p_unread_eft"

// setWhat gives a clause its test of the object and action. It leaves out the equalities by which the index has found the rows.
func (m *Model) setWhat(c *clause, request [4]string) {
	rest := conjunction(slices.DeleteFunc(slices.Clone(c.terms), func(term words) bool {
		equals := func(f field, pin int) bool {
			other, compares := comparedWith(term, request[f])
			return compares && pin != index.Free && other == m.columns[pin]
		}
		return c.who.column != index.Free && (equals(objectField, m.layout.Object) || equals(actionField, m.layout.Action))
	}))
	for i, word := range rest {
		if m.callsHost = m.callsHost || m.functions[word] != nil; word == effectColumn {
			rest[i] = unreadEffect
		}
	}
	c.what = rest.source()
}
