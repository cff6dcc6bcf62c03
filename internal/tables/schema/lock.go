package schema

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/go-sql-driver/mysql"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// lockedRows has, for each kind of a part, the keys of the rows that are locked.
type lockedRows map[*Kind]map[string]bool

// lock takes the rows level by level, since PostgreSQL cannot lock the nullable
// side of an outer join. Once a row is held its parent cannot change, so each
// step names the right rows for the next.
func (c *Catalog) lock(ctx context.Context, via Via, part *part, ids []string) (lockedRows, error) {
	locked := lockedRows{}
	// step locks the things of a kind with the IDs, or that the children with the IDs name. It returns the keys that are new.
	step := func(kind, child *Kind, link *Link, ids []string) (fresh []string, err error) {
		from, asked, alias := c.Dialect.Quote(kind.Table)+" t", part.asked, "t"
		if child != nil {
			from, asked, alias = c.Dialect.Quote(child.Table)+" c JOIN "+from+" ON "+link.On("t", "c"), child.Key, "c"
		}
		for ids := range slices.Chunk(prepare(asked, ids).ids, chunkSize) {
			list, _ := asked.list(ids, false)
			// In key order, so that two requests for the same rows queue and do not deadlock.
			query := "SELECT " + kind.Key.Read("t") + " FROM " + from + " WHERE " + asked.Operand(alias) + list.SQL + " ORDER BY " + kind.Key.Operand("t") + c.Dialect.Locking(via.Lock)
			keys, err := keysOf(ctx, c.Reader(via, kind.Table), c.Dialect.Bind(query), list.Args)
			if err != nil {
				return nil, explainLock(err, kind)
			}
			for key := range keys {
				if !locked[kind][key] {
					locked[kind][key], fresh = true, append(fresh, key)
				}
			}
		}
		via.Lock = dialect.Shared
		return fresh, nil
	}

	var child *Kind
	var link *Link
	for _, kind := range part.levels {
		locked[kind] = map[string]bool{}
		fresh, err := step(kind, child, link, ids)
		for depth := 1; kind.Nest != nil && depth < MaxNesting && len(fresh) > 0; depth++ {
			fresh, err = step(kind, kind, kind.Nest, fresh)
		}
		if err != nil {
			return nil, err
		}
		child, link, ids = kind, kind.Link, slices.Collect(maps.Keys(locked[kind]))
	}
	return locked, nil
}

func keysOf(ctx context.Context, from Querier, query string, args []any) (map[string]bool, error) {
	rows, err := from.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	keys := map[string]bool{}
	for key := (cell{}); rows.Next(); {
		if err := rows.Scan(&key); err != nil {
			return nil, err
		}
		keys[key.text()] = true
	}
	return keys, rows.Err()
}

// lockRefused is a lock that no retry will get.
type lockRefused struct{ error }

func (e lockRefused) Unwrap() error { return e.error }

// explainLock gives the cause and the remedy where the database will not lock a table at all.
func explainLock(err error, kind *Kind) error {
	var state string
	if e, ok := errors.AsType[interface {
		error
		SQLState() string
	}](err); ok {
		state = e.SQLState()
	} else if e, ok := errors.AsType[*mysql.MySQLError](err); ok {
		state = strconv.Itoa(int(e.Number))
	}
	const instead = "or check with Authorizer.In, which takes no locks"
	switch d := kind.Key.dialect; state {
	case "42501", "1142", "1143":
		column := " (" + d.Quote(kind.KeyColumn) + ")"
		if d == dialect.MySQL {
			column = ""
		}
		return lockRefused{fmt.Errorf("to lock a %s, the account needs the right to update %s, even for a shared lock; run GRANT UPDATE%s ON %s TO the account, %s: %w",
			kind.Name, kind.Table, column, d.Quote(kind.Table), instead, err)}
	case "42809", "0A000":
		return lockRefused{fmt.Errorf("the rows of the view %s cannot be locked; declare the kind %q on a table, %s: %w", kind.Table, kind.Name, instead, err)}
	default:
		return err
	}
}

// cover reports whether a lineage is locked whole. One that is not has a row
// that appeared after its level was locked, and could still move.
func (l lockedRows) cover(part *part, lineage Lineage) bool {
	kinds := lineage.kinds
	if kinds == nil {
		kinds = part.levels
	}
	for i, id := range lineage.IDs[:min(len(kinds), len(lineage.IDs))] {
		if !l[kinds[i]][id] {
			return false
		}
	}
	return true
}
