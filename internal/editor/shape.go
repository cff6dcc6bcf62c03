package editor

import (
	"cmp"
	"encoding/base64"
	"iter"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/index"
	"github.com/sekisho-go/sekisho/internal/schema"
)

// The standard model's two types of row.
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

// The fields of a row under the standard model.

func subjectField(row adapter.Row) string { return row.Values[0] }
func roleField(grant adapter.Row) string  { return grant.Values[1] }

func domainField(row adapter.Row) string {
	if row.Type == grantType {
		return row.Values[2]
	}
	return row.Values[1]
}

func permissionFields(row adapter.Row) Permission { return Permission{row.Values[2], row.Values[3]} }

func grantRow(g index.Grant) adapter.Row {
	return adapter.Row{Type: grantType, Values: [6]string{g.Subject, g.Role, g.Domain}}
}

func permissionRow(p index.Permission) adapter.Row {
	return adapter.Row{Type: permissionType, Values: [6]string{p.Subject, p.Domain, p.Object, p.Action}}
}

func (v *view) wellFormed(row adapter.Row) bool { return v.checker.Model().CheckRow(row) == nil }

// readable reports whether the functions above apply to a row.
func (v *view) readable(row adapter.Row) bool {
	return v.standard() && (row.Type == grantType || row.Type == permissionType) && v.wellFormed(row)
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
	return !v.declaredRole(name) && (!v.standard() || empty(v.index.GrantsTo(name)))
}

// declaredRole reports whether the host gives a role outside the policy: by a table, to everyone, or to signed-in users.
func (v *view) declaredRole(name string) bool {
	return v.heldBy(name) != "" || slices.ContainsFunc(v.checker.DeclaredGrants(), func(table *schema.TableGrant) bool { return table.Gives(name) })
}

// declaredRoles returns those of them that the declarations spell out.
func (v *view) declaredRoles() []string {
	roles := mapped(v.audiences(), func(a audience) string { return a.role })
	for _, table := range v.checker.DeclaredGrants() {
		roles = append(roles, table.NamedRoles()...)
	}
	return roles
}

// inTables reports whether a table may give a name roles.
func (v *view) inTables(name string) bool {
	return slices.ContainsFunc(v.checker.DeclaredGrants(), func(table *schema.TableGrant) bool { return table.Takes(name) })
}

// role tells roles and groups from people. Without a prefix, a subject with permissions but no members may be either.
func (v *view) role(name string) bool {
	return !v.person(name) || v.editor.UserPrefix == "" && v.standard() && !empty(v.index.PermissionsOf(name))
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
