package main

import (
	"context"
	"database/sql"
	"fmt"
	"strconv"
	"strings"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/bench/internal/timing"
)

const (
	ancestors = " LEFT JOIN comics c ON c.id = e.comic_id LEFT JOIN departments d ON d.id = c.department_id WHERE e.id "
	// bareJoin is what a program would run to find the owners of episodes, and decide nothing.
	bareJoin = "SELECT e.id, c.id, d.id FROM episodes e" + ancestors
	// queryTimeout is Sekisho's default, so that the driver has a context to watch on both sides.
	queryTimeout = 5 * time.Second
)

// queryByIDs is a query with one row for each ID.
type queryByIDs func(ctx context.Context, ids []int64) (*sql.Rows, error)

// prepareByIDs completes a query that ends in a column, for lists of one length.
// Its statement lasts as long as the connection.
func prepareByIDs(ctx context.Context, db *gorm.DB, query string, length int) (queryByIDs, error) {
	filter, asArray := "IN (?"+strings.Repeat(",?", length-1)+")", false
	if db.Name() == "postgres" {
		if filter, asArray = "= $1", length > 1; asArray {
			filter = "= ANY($1)"
		}
	}
	statement, err := db.ConnPool.PrepareContext(ctx, query+filter)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, ids []int64) (*sql.Rows, error) {
		if asArray {
			return statement.QueryContext(ctx, ids)
		}
		args := make([]any, len(ids))
		for i, id := range ids {
			args[i] = id
		}
		return statement.QueryContext(ctx, args...)
	}, nil
}

// each runs the query, and fails unless it finds every ID.
func (query queryByIDs) each(ctx context.Context, ids []int64, scan func(*sql.Rows) error) error {
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	rows, err := query(ctx, ids)
	if err != nil {
		return err
	}
	defer rows.Close()
	found := 0
	for ; rows.Next(); found++ {
		if err := scan(rows); err != nil {
			return err
		}
	}
	if err := rows.Err(); err != nil || found == len(ids) {
		return err
	}
	return fmt.Errorf("the query found %d episodes of %d", found, len(ids))
}

// preparedJoin returns the baseline for calls that all have the same number of IDs.
func preparedJoin(ctx context.Context, db *gorm.DB, calls []call) (*timing.Meter, error) {
	query, err := prepareByIDs(ctx, db, bareJoin, len(calls[0].ids))
	if err != nil {
		return nil, err
	}
	return joining(ctx, calls, 1, query), nil
}

// textJoin shows whether preparing really makes the faster baseline.
func textJoin(ctx context.Context, db *gorm.DB, calls []call) *timing.Meter {
	return joining(ctx, calls, 2, func(ctx context.Context, ids []int64) (*sql.Rows, error) {
		text := []byte(bareJoin + "IN (")
		for _, id := range ids {
			text = append(strconv.AppendInt(text, id, 10), ',')
		}
		text[len(text)-1] = ')'
		return db.ConnPool.QueryContext(ctx, string(text))
	})
}

// joining starts some thirds of the way through the calls, so that no side finds its rows warmed by another.
func joining(ctx context.Context, calls []call, thirds int, query queryByIDs) *timing.Meter {
	var episode, comic, department int64
	scan := func(rows *sql.Rows) error { return rows.Scan(&episode, &comic, &department) }
	return &timing.Meter{Batch: timing.Cycle(len(calls), 1, func(i int) error {
		return query.each(ctx, calls[(i+thirds*len(calls)/3)%len(calls)].ids, scan)
	})}
}
