package schema

import (
	"context"
	"database/sql"
	"errors"
	"sync"
)

// variant is all in which a part's queries on a pool can differ.
type variant struct {
	pool  *sql.DB
	shape int
	text  string // of a union, which has too many parts for a shape
	rows  bool
	wary  bool
	// elsewhere means that the policy is not written to this pool, so no token there counts.
	elsewhere bool
}

// statements keeps one prepared statement for each variant. Only MySQL
// needs them: its driver would otherwise prepare each query anew, in a round
// trip of its own, while PostgreSQL's driver keeps its own.
type statements struct {
	mutex  sync.RWMutex
	kept   map[variant]*sql.Stmt
	closed bool
}

// maxKept bounds the statements that one set keeps prepared on each connection.
const maxKept = 64

// query holds no lock while it waits, so that a slow database holds nobody past their own deadline.
func (s *statements) query(ctx context.Context, v variant, text func() string, args []any) (*sql.Rows, error) {
	s.mutex.RLock()
	statement, full := s.kept[v], len(s.kept) >= maxKept
	s.mutex.RUnlock()
	if statement == nil && full {
		return v.pool.QueryContext(ctx, text(), args...)
	}
	if statement == nil {
		fresh, err := v.pool.PrepareContext(ctx, text())
		if err != nil {
			return nil, err
		}
		if statement = s.keep(v, fresh); statement != fresh {
			_ = fresh.Close() // another request was first; nothing is lost if this fails
		}
		if statement == nil {
			return nil, errors.New("closed")
		}
	}
	return statement.QueryContext(ctx, args...)
}

// keep returns the statement that counts, or nil after close.
func (s *statements) keep(v variant, fresh *sql.Stmt) *sql.Stmt {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.kept[v] == nil && !s.closed {
		if s.kept == nil {
			s.kept = map[variant]*sql.Stmt{}
		}
		s.kept[v] = fresh
	}
	return s.kept[v]
}

func (s *statements) close() error {
	s.mutex.Lock()
	kept := s.kept
	s.kept, s.closed = nil, true
	s.mutex.Unlock()
	var errs []error
	for _, statement := range kept {
		errs = append(errs, statement.Close())
	}
	return errors.Join(errs...)
}
