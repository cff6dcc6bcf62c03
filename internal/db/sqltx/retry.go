package sqltx

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"
)

const (
	maxAttempts = 16
	maxPause    = 200 * time.Millisecond
	maxPatience = time.Minute
	undoTimeout = time.Minute
)

// deadlock is MySQL's number for the error.
const deadlock = 1213

// Drivers' errors are matched by their methods where they have any, so that another driver of the same database works too.
type (
	postgresError interface {
		error
		SQLState() string
	}
	sqliteError interface {
		error
		Code() int
	}
)

// Retry calls attempt until its error is not Retryable, or patience or ctx runs out, and returns its last error.
func Retry(ctx context.Context, attempt func() error) error { return retry(ctx, maxAttempts, attempt) }

func retry(ctx context.Context, attempts int, attempt func() error) error {
	start := time.Now()
	for n := 1; ; n++ {
		err := attempt()
		if !Retryable(err) || n == attempts || time.Since(start) > maxPatience {
			return err
		}
		select {
		case <-ctx.Done():
			return errors.Join(ctx.Err(), err)
		case <-time.After(rand.N(min(time.Millisecond<<min(n, maxAttempts), maxPause))):
		}
	}
}

// Retryable reports whether err means that a transaction lost a race, and may succeed if run again.
func Retryable(err error) bool {
	if err == nil || errors.Is(err, ErrCommitUnknown) {
		return false
	}
	if e, ok := errors.AsType[*mysql.MySQLError](err); ok {
		const changedSinceSnapshot, truncatedSinceSnapshot = 1020, 1412
		return e.Number == deadlock || e.Number == changedSinceSnapshot || e.Number == truncatedSinceSnapshot
	}
	if e, ok := errors.AsType[postgresError](err); ok {
		const serializationFailure, deadlock = "40001", "40P01"
		return e.SQLState() == serializationFailure || e.SQLState() == deadlock
	}
	if e, ok := errors.AsType[sqliteError](err); ok {
		const busy, locked = 5, 6
		return e.Code()&0xff == busy || e.Code()&0xff == locked
	}
	return hasSQLiteMessage(err, "database is locked", "database table is locked", "database schema is locked")
}

// hasSQLiteMessage reports whether the text of an error at the root of err starts with one of SQLite's messages.
// The errors of mattn/go-sqlite3 have no method for their code, and to import that package takes cgo.
func hasSQLiteMessage(err error, messages ...string) bool {
	switch e := err.(type) { //nolint:errorlint // this is the walk along the chain
	case nil:
		return false
	case interface{ Unwrap() error }:
		return hasSQLiteMessage(e.Unwrap(), messages...)
	case interface{ Unwrap() []error }:
		return slices.ContainsFunc(e.Unwrap(), func(err error) bool { return hasSQLiteMessage(err, messages...) })
	}
	return slices.ContainsFunc(messages, func(message string) bool { return strings.HasPrefix(err.Error(), message) })
}

// LockTimeout reports whether MySQL gave up waiting for a lock, or was told not to wait. That is not
// Retryable, since the server's limit is there to end such waits.
func LockTimeout(err error) bool {
	e, ok := errors.AsType[*mysql.MySQLError](err)
	const timedOut, notWaiting = 1205, 3572
	return ok && (e.Number == timedOut || e.Number == notWaiting)
}

// Duplicate reports whether err is the violation of a unique key.
func Duplicate(err error) bool {
	if e, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return e.Number == 1062
	}
	if e, ok := errors.AsType[postgresError](err); ok {
		return e.SQLState() == "23505"
	}
	return err != nil && strings.Contains(err.Error(), "UNIQUE constraint failed")
}

// Unfit reports whether err says that a column cannot hold a value: too long, or outside its character set.
func Unfit(err error) bool {
	if e, ok := errors.AsType[*mysql.MySQLError](err); ok {
		const tooLong, badCharacter, badMix, badMixOfThree, badMixOfMany, badConversion = 1406, 1366, 1267, 1270, 1271, 3988
		return slices.Contains([]uint16{tooLong, badCharacter, badMix, badMixOfThree, badMixOfMany, badConversion}, e.Number)
	}
	e, ok := errors.AsType[postgresError](err)
	return ok && (e.SQLState() == "22001" || e.SQLState() == "22P05")
}

// refused reports whether a commit's error is the database's own "no", rather than silence.
func refused(err error) bool {
	if e, ok := errors.AsType[postgresError](err); ok {
		return strings.HasPrefix(e.SQLState(), "23") || Retryable(err) // 23: a deferred constraint
	}
	_, embedded := errors.AsType[sqliteError](err)
	return embedded || Retryable(err) || hasSQLiteMessage(err, "FOREIGN KEY constraint failed") ||
		strings.Contains(err.Error(), "commit unexpectedly resulted in rollback")
}
