package editor

import (
	"maps"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// leads is the roles in each table that can lead to some permissions. It is worked out from the
// declarations and the policy alone, so that a million grants of another role need not be read.
type leads struct {
	named map[*schema.TableGrant][]string
	all   map[*schema.TableGrant]bool
}

// rolesIn is as a query takes it: nil stands for any role. A nil leads wants all.
func (l *leads) rolesIn(table *schema.TableGrant) []string {
	if l == nil || l.all[table] {
		return nil
	}
	return append([]string{}, l.named[table]...)
}

// leadsTo goes backwards from the rows that allow or deny some permissions, in any of some revisions and in any domain.
// It returns nil if it cannot tell which those are.
func (v *view) leadsTo(permissions []Permission, revisions ...*index.Index) *leads {
	if len(v.checker.DeclaredGrants()) == 0 || !v.ordinary() {
		return nil
	}
	var subjects []string
	for _, rows := range revisions {
		for _, wanted := range permissions {
			found, err := v.model.PermissionsFor(rows, wanted.Object, wanted.Action)
			if err != nil {
				return nil
			}
			subjects = append(subjects, mapped(found, func(p index.Permission) string { return p.Subject })...)
		}
	}
	return v.leadsToNames(subjects, revisions...)
}

// leadsToDenies goes backwards from every row that denies.
func (v *view) leadsToDenies() *leads {
	if len(v.checker.DeclaredGrants()) == 0 {
		return nil
	}
	var subjects []string
	for p := range v.index.Permissions() {
		if p.Deny {
			subjects = append(subjects, p.Subject)
		}
	}
	return v.leadsToNames(subjects, v.index)
}

// leadsToNames also goes backwards from the super-administrators, whom any row may match.
func (v *view) leadsToNames(names []string, revisions ...*index.Index) *leads {
	l := &leads{named: map[*schema.TableGrant][]string{}, all: map[*schema.TableGrant]bool{}}
	tables := v.checker.DeclaredGrants()
	var queue []string
	seen := map[string]bool{}
	meet := func(_, name string) {
		if !seen[name] {
			seen[name] = true
			queue = append(queue, name)
		}
	}
	for _, name := range names {
		meet("", name)
	}
	for _, super := range v.supers {
		meet("", super.Name)
	}

	// Once a table leads there, so may any name that can be its subject.
	leading := map[*schema.TableGrant]bool{}
	var lead func(*schema.TableGrant)
	lead = func(table *schema.TableGrant) {
		if leading[table] {
			return
		}
		leading[table] = true
		for _, role := range v.rolesTakenBy(table, revisions) {
			meet("", role)
		}
		for _, before := range tables {
			if feedsByPrefix(before, table) {
				l.all[before] = true
				lead(before)
			}
		}
	}
	for members := towardsMembers(revisions...); len(queue) > 0; queue = queue[1:] {
		members(queue[0], meet)
		for _, table := range tables {
			if table.Gives(queue[0]) {
				l.named[table] = append(l.named[table], queue[0])
				lead(table)
			}
		}
	}
	return l
}

func prefixed(table *schema.TableGrant) bool {
	_, ok := table.RolePrefix()
	return ok
}

// feedsByPrefix reports whether some role that a column of one table names can be a subject in the next.
func feedsByPrefix(table, next *schema.TableGrant) bool {
	role, subject := table.Role.Prefix, next.Subject.Prefix
	return prefixed(table) && next.Subject.Column != "" && (strings.HasPrefix(role, subject) || strings.HasPrefix(subject, role))
}

// rolesTakenBy returns the subjects of a table's grants that a role from a table can lead to by policy rows.
func (v *view) rolesTakenBy(table *schema.TableGrant, revisions []*index.Index) []string {
	if table.Subject.Column == "" {
		return []string{table.Subject.Name}
	}
	var roles []string
	for _, rows := range revisions {
		for _, role := range v.declaredRoles() {
			names, _ := reachable(rows, role)
			roles = append(roles, names...)
		}
		bridges, _ := rows.Bridges() // the ways on from a role with a prefix
		for grant := range bridges {
			roles = append(roles, grant.Role)
		}
	}
	return kept(roles, table.Takes)
}

// behind returns every permission that some roles may lead to, in any of some revisions and in any domain.
func (v *view) behind(roles []string, revisions ...*index.Index) []Permission {
	found, seen, followed := map[Permission]bool{}, map[string]bool{"": true}, map[*schema.TableGrant]bool{}
	var queue []string
	meet := func(_, name string) {
		if !seen[name] {
			seen[name] = true
			queue = append(queue, name)
		}
	}
	for _, role := range roles {
		meet("", role)
	}
	for next := towardsRoles(revisions...); len(queue) > 0; queue = queue[1:] {
		next(queue[0], meet)
		for _, rows := range revisions {
			for p := range rows.PermissionsOf(queue[0]) {
				found[Permission{p.Object, p.Action}] = true
			}
		}
		for _, table := range v.checker.DeclaredGrants() {
			if followed[table] || !table.Takes(queue[0]) {
				continue
			}
			if followed[table] = true; prefixed(table) {
				return v.everyPermission(revisions)
			}
			for _, role := range table.NamedRoles() {
				meet("", role)
			}
		}
	}
	return slices.Collect(maps.Keys(found))
}

func (v *view) everyPermission(revisions []*index.Index) []Permission {
	found := map[Permission]bool{}
	for _, rows := range revisions {
		for stored := range rows.Rows() {
			if stored.Row.Type == permissionType {
				found[v.permissionFields(stored.Row)] = true
			}
		}
	}
	return slices.Collect(maps.Keys(found))
}
