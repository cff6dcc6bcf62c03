package engine

import (
	"slices"
	"strings"

	"github.com/casbin/casbin/v2/constant"
	"golang.org/x/text/width"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
)

// Meaning is what a value of a row stands for, by Casbin's usual name for it.
type Meaning string

// The meanings that a model can show. Any other field's is "".
const (
	Subject Meaning = "sub"
	Role    Meaning = "role"
	Domain  Meaning = "dom"
	Object  Meaning = "obj"
	Action  Meaning = "act"
	Effect  Meaning = "eft"
)

// Field is one value of a type of row.
type Field struct {
	Name  string // the model's own, which a grant's fields lack
	Means Meaning
}

// GrantFields returns the fields of a grant with a domain.
func GrantFields() []Field { return []Field{{Means: Subject}, {Means: Role}, {Means: Domain}} }

// Fields returns the fields of each type of row, in order.
func (m *Model) Fields() map[string][]Field {
	all := map[string][]Field{}
	for _, rowType := range m.layout.GrantTypes {
		all[rowType] = GrantFields()[:m.widths[rowType]]
	}
	compared := map[int]Meaning{m.places[subjectField]: Subject, m.places[domainField]: Domain, m.places[objectField]: Object, m.places[actionField]: Action}
	for rowType, definition := range m.casbin["p"] {
		for i, token := range definition.Tokens {
			f := Field{Name: strings.TrimPrefix(token, rowType+"_")}
			if slices.Contains([]Meaning{Subject, Domain, Object, Action, Effect}, Meaning(f.Name)) {
				f.Means = Meaning(f.Name)
			} else if rowType == "p" {
				f.Means = compared[i]
			}
			all[rowType] = append(all[rowType], f)
		}
	}
	return all
}

// GrantsRoles reports whether rows of a type give roles to subjects. A model may also group objects or domains so.
func (m *Model) GrantsRoles(rowType string) bool { return slices.Contains(m.roleTypes, rowType) }

// IgnoredEffect says how a row that fits the model has another effect than it spells, or returns nil.
// Such a row stays usable, since plain Casbin reads it in the same way.
func (m *Model) IgnoredEffect(row adapter.Row) *phrase.Phrase {
	if row.Type != "p" {
		return nil
	}
	spells := func(i int, word string) bool {
		return strings.EqualFold(strings.TrimSpace(width.Fold.String(row.Values[i])), word)
	}
	at := slices.Index(m.columns, effectColumn)
	if at < 0 {
		for i, column := range m.columns {
			if m.unread[i] && spells(i, denyEffect) {
				return phrase.New("the row says %q, but allows; the model's field %s must be named eft", row.Values[i], strings.TrimPrefix(column, "p_"))
			}
		}
		return nil
	}
	switch effect := row.Values[at]; {
	case effect != allowEffect && effect != denyEffect:
		return phrase.New("the effect %q neither allows nor denies; write allow or deny", effect)
	case effect == denyEffect && m.effect == constant.AllowOverrideEffect:
		return phrase.New("the row denies nothing, since the model's effect looks only for rows that allow")
	}
	return nil
}
