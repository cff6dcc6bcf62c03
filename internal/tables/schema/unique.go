package schema

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// adviseUnique warns of each column that names things, and that the database lets two live rows share.
// The usual one is a slug that is unique only within its tenant: a grant on it would reach into the others.
func (c *Catalog) adviseUnique(ctx context.Context) {
	links := make([]*Link, 0, 2*len(c.Kinds)+len(c.Grants))
	for _, kind := range c.Kinds {
		links = append(links, &Link{Target: kind.Key, parent: kind}, kind.Link, kind.Nest)
	}
	for _, g := range c.Grants {
		links = append(links, g.Link)
	}
	seen := map[string]bool{}
	for _, link := range links {
		if link == nil || link.Target.Column == nil || seen[link.Target.String()] {
			continue
		}
		kind, column := link.parent, link.Target.Column
		seen[column.String()] = true
		if column.Name == "rowid" || kind.keyedBy(column) {
			continue
		}
		table, _ := readIndexes(ctx, c.Pool(kind.Table), c.Dialect, kind.Table) // advice must not stop the start
		if table == nil || slices.ContainsFunc(table.indexes, func(x tableIndex) bool { return x.keepsUnique(kind, column) }) {
			continue
		}
		name := indexName(kind.Table, []*Column{column}, func(name string) bool {
			return slices.ContainsFunc(table.indexes, func(x tableIndex) bool { return strings.EqualFold(x.name, name) })
		})
		statement := strings.Replace(createIndex(c.Dialect, name, kind.Table, []*Column{column}), "INDEX", "UNIQUE INDEX", 1)
		text := fmt.Sprintf("kind %q is named by %s.%s, which no index keeps unique, and rows that share a value would share their grants; name it by another column, or run: %s",
			kind.Name, kind.Table, column.Name, statement)
		c.Advice = append(c.Advice, Advice{Kind: kind, Text: text, CreateIndex: statement})
	}
}

// keyedBy reports whether a column is the whole primary key of the kind's table.
func (k *Kind) keyedBy(column *Column) bool {
	inKey := func(other *Column) bool { return other.primary && other != column }
	return column.primary && !slices.ContainsFunc(k.columns, inKey)
}

// keepsUnique takes an index that has, beside the column, only those that mark deleted rows.
func (x tableIndex) keepsUnique(kind *Kind, column *Column) bool {
	has := false
	for _, name := range x.unique {
		other := kind.find(name)
		if has = has || other == column; other != column && !slices.ContainsFunc(kind.alive, func(c *Condition) bool { return c.column == other }) {
			return false
		}
	}
	return has
}
