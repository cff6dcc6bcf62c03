package check

import (
	"context"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// Trial explains a case so that nothing which goes wrong can reach the caller's
// request: not a long wait, a lock, or a transaction that a failed query has spoiled.
func (c *Checker) Trial(ctx context.Context, k Case, limit time.Duration) (report Report, err error) {
	if c.tx == nil {
		ctx, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		return c.Explain(ctx, k)
	}

	// Drivers end a query by dropping its connection, and the transaction would go with it.
	gentle := *c
	gentle.via.Lock, gentle.patient = dialect.Unlocked, true
	err = sqltx.Nested(ctx, c.tx, func(*gorm.DB) (err error) {
		report, err = gentle.Explain(ctx, k)
		return err
	})
	return report, err
}
