package editor

import (
	"cmp"
	"encoding/base64"
	"iter"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// The two types of row that an ordinary model gives a meaning.
const (
	grantType      = "g"
	permissionType = "p"
)

// Permission is an action on an object.
type Permission struct {
	Object string `json:"object"`
	Action string `json:"action"`
}

func comparePermissions(a, b Permission) int {
	return cmp.Or(cmp.Compare(a.Object, b.Object), cmp.Compare(a.Action, b.Action))
}

// The fields of a row under an ordinary model. One that the model lacks reads as "*".

func (v *view) subjectColumn(row adapter.Row) int {
	if row.Type == grantType {
		return 0
	}
	return v.columns.Subject
}

func (v *view) subjectField(row adapter.Row) string { return field(&row, v.subjectColumn(row)) }
func roleField(grant adapter.Row) string            { return grant.WithoutEnd().Values[1] }

func (v *view) domainField(row adapter.Row) string {
	if row.Type == grantType {
		return cmp.Or(row.Values[2], everywhere)
	}
	return field(&row, v.columns.Domain)
}

func (v *view) permissionFields(row adapter.Row) Permission {
	return Permission{field(&row, v.columns.Object), field(&row, v.columns.Action)}
}

func field(row *adapter.Row, column int) string {
	if column == index.Free {
		return everywhere
	}
	return row.Values[column]
}

// permissionRow returns a row that allows. It leaves blank any further field that the model has.
func (v *view) permissionRow(subject, domain string, p Permission) adapter.Row {
	row, c := adapter.Row{Type: permissionType}, &v.columns
	values := [...]string{subject, domain, p.Object, p.Action, "allow"}
	for i, column := range [...]int{c.Subject, c.Domain, c.Object, c.Action, c.Effect} {
		if column != index.Free {
			row.Values[column] = values[i]
		}
	}
	return row
}

func (v *view) denies(row adapter.Row) bool {
	if !v.model.Denies() {
		return false
	}
	p, _, _ := v.model.Permission(row)
	return p.Deny
}

func (v *view) wellFormed(row adapter.Row) bool { return v.model.CheckRow(row) == nil }

// readable reports whether the functions above apply to a row: it is a grant, or it allows or denies.
func (v *view) readable(row adapter.Row) bool {
	if row.Type == grantType {
		return v.columns.GrantWidth > 0 && v.ordinary() && v.wellFormed(row)
	}
	_, counts, _ := v.model.Permission(row)
	return counts
}

// identity reports whether a name is a user's by its spelling.
func (e *Editor) identity(name string) bool {
	return e.UserPrefix != "" && strings.HasPrefix(name, e.UserPrefix)
}

// tokenGroup reports whether a name is that of a group that comes with a sign-in, by its spelling.
func (e *Editor) tokenGroup(name string) bool {
	return e.GroupPrefix != "" && strings.HasPrefix(name, e.GroupPrefix)
}

// person tells people from roles. Without a prefix, a person is a subject that nobody holds, or can hold by a declaration.
func (v *view) person(name string) bool {
	if v.editor.UserPrefix != "" {
		return v.editor.identity(name)
	}
	if v.editor.tokenGroup(name) || name == check.Anonymous {
		return false
	}
	return !v.declaredRole(name) && (!v.ordinary() || empty(v.index.GrantsTo(name)))
}

// declaredRole reports whether the host gives a role outside the policy: by a table, to everyone, or to signed-in users.
// A role that the matcher names is one too.
func (v *view) declaredRole(name string) bool {
	return v.heldBy(name) != "" || v.isSuperRole(name) || slices.ContainsFunc(v.checker.DeclaredGrants(), func(table *schema.TableGrant) bool { return table.Gives(name) })
}

// declaredRoles returns those of them that the declarations spell out.
func (v *view) declaredRoles() []string {
	roles := mapped(v.audiences(), func(a audience) string { return a.role })
	for _, table := range v.checker.DeclaredGrants() {
		roles = append(roles, table.NamedRoles()...)
	}
	for _, super := range v.supers {
		if super.ByRole {
			roles = append(roles, super.Name)
		}
	}
	return roles
}

// inTables reports whether a table may give a name roles.
func (v *view) inTables(name string) bool {
	return slices.ContainsFunc(v.checker.DeclaredGrants(), func(table *schema.TableGrant) bool { return table.Takes(name) })
}

// role tells roles and groups from people. Without a prefix, a subject with permissions but no members may be either.
func (v *view) role(name string) bool {
	return !v.person(name) || v.editor.UserPrefix == "" && v.ordinary() && !v.isSuper(name) && !empty(v.index.PermissionsOf(name))
}

func empty[T any](seq iter.Seq[T]) bool {
	for range seq {
		return false
	}
	return true
}

// keyOf spells any row in ASCII. JSON cannot carry every stored one, and each must be removable.
func keyOf(row adapter.Row) string {
	fields := row.Fields()
	for i, field := range fields {
		fields[i] = base64.RawURLEncoding.EncodeToString([]byte(field))
	}
	return strings.Join(fields, ".")
}

// ParseKey returns the fields of the row that a Row's Key stands for.
func ParseKey(key string) ([]string, error) {
	fields := strings.Split(key, ".")
	for i, field := range fields {
		raw, err := base64.RawURLEncoding.DecodeString(field)
		if err != nil {
			return nil, fault.Invalid("a row is an array of strings, or the key of a listed row")
		}
		fields[i] = string(raw)
	}
	return fields, nil
}
