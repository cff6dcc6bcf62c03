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
	// bareJoin is what a program would run to find the owners of episodes, and decide nothing.
	bareJoin = "SELECT e.id, c.id, d.id FROM episodes e LEFT JOIN comics c ON c.id = e.comic_id " +
		"LEFT JOIN departments d ON d.id = c.department_id WHERE e.id "
	// queryTimeout is Sekisho's default, so that the driver has a context to watch on both sides.
	queryTimeout = 5 * time.Second
)

// preparedJoin returns the baseline for calls that all have the same number of IDs.
// Its statement lasts as long as the connection.
func preparedJoin(ctx context.Context, db *gorm.DB, calls []call) (*timing.Meter, error) {
	length := len(calls[0].ids)
	filter, asArray := "IN (?"+strings.Repeat(",?", length-1)+")", false
	if db.Name() == "postgres" {
		if filter, asArray = "= $1", length > 1; asArray {
			filter = "= ANY($1)"
		}
	}
	statement, err := db.ConnPool.PrepareContext(ctx, bareJoin+filter)
	if err != nil {
		return nil, err
	}
	return joining(ctx, calls, 1, func(ctx context.Context, ids []int64) (*sql.Rows, error) {
		if asArray {
			return statement.QueryContext(ctx, ids)
		}
		args := make([]any, len(ids))
		for i, id := range ids {
			args[i] = id
		}
		return statement.QueryContext(ctx, args...)
	}), nil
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
func joining(ctx context.Context, calls []call, thirds int, query func(context.Context, []int64) (*sql.Rows, error)) *timing.Meter {
	return &timing.Meter{Batch: timing.Cycle(len(calls), 1, func(i int) error {
		ids := calls[(i+thirds*len(calls)/3)%len(calls)].ids
		ctx, cancel := context.WithTimeout(ctx, queryTimeout)
		defer cancel()
		rows, err := query(ctx, ids)
		if err != nil {
			return err
		}
		defer rows.Close()
		var episode, comic, department int64
		found := 0
		for ; rows.Next(); found++ {
			if err := rows.Scan(&episode, &comic, &department); err != nil {
				return err
			}
		}
		if err := rows.Err(); err != nil || found == len(ids) {
			return err
		}
		return fmt.Errorf("the bare join found %d episodes of %d", found, len(ids))
	})}
}
