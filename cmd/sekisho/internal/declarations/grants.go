package declarations

import (
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/sekisho-go/sekisho/matcher"
)

func (r *reader) readGrant(name string, node *yaml.Node) matcher.TableGrant {
	f := r.fields(node, "it", "table", "subject", "role", "domain", "where", "from", "until", "soft_delete")
	grant := matcher.Table(f.required("table")).Named(name)
	grant = r.readRole(r.readSubject(grant, f.need("subject")), f.need("role"))
	if domain := f.get("domain"); domain != nil && domain.Value != "*" {
		if on := r.readLink(domain, "domain"); on.kind != nil {
			if grant = grant.On(on.kind.declared(), on.column); on.references != "" {
				grant = grant.References(on.references)
			}
		}
	}
	for _, where := range r.tests(f.get("where"), "where") {
		grant = grant.Where(where.column, where.values...)
	}
	if column := f.optional("from"); column != "" {
		grant = grant.From(column)
	}
	if column := f.optional("until"); column != "" {
		grant = grant.Until(column)
	}
	if column := f.optional("soft_delete"); column != "" {
		grant = grant.SoftDelete(column)
	}
	return grant
}

func (r *reader) readSubject(grant matcher.TableGrant, node *yaml.Node) matcher.TableGrant {
	if node == nil || node.Kind != yaml.MappingNode {
		return grant.Subject(r.name(node, "subject"))
	}
	f := r.fields(node, "subject", "column", "prefix")
	if f.get("prefix") == nil {
		return grant.User(f.required("column"))
	}
	prefix, _ := r.text(f.get("prefix"), `prefix, unless it is "",`)
	return grant.SubjectFrom(f.required("column"), prefix)
}

func (r *reader) readRole(grant matcher.TableGrant, node *yaml.Node) matcher.TableGrant {
	if node == nil || node.Kind != yaml.MappingNode {
		return grant.Role(r.name(node, "role"))
	}
	f := r.fields(node, "role", "column", "values", "prefix")
	column := f.required("column")
	switch values, prefix := f.get("values"), f.get("prefix"); {
	case values != nil && prefix == nil:
		return grant.RoleByValue(column, r.readRoles(values))
	case prefix != nil && values == nil:
		return grant.RoleFrom(column, f.required("prefix"))
	case values != nil:
		r.fail(node, `role has both "values" and "prefix"; keep one`)
	case !slices.Contains(f.excused, "values") && !slices.Contains(f.excused, "prefix"):
		r.fail(node, `a role from a column needs "values" or "prefix", or a stored value could name any role`)
	}
	return grant
}

func (r *reader) readRoles(node *yaml.Node) map[any]string {
	roles := map[any]string{}
	for _, e := range r.entries(node, "values") {
		value := r.value(e.key)
		if _, twice := roles[value]; twice && !r.at.broken { // true and True
			r.fail(e.key, "duplicate key %.60q", e.key.Value)
		}
		roles[value] = r.name(e.value, "a role")
	}
	return roles
}
