-- Reports mailed or to be mailed, for each recipient.
CREATE VIEW deliveries AS
SELECT
    run_id,  -- The run whose reports they are: the first with these results, which names their folder.
    committee,  -- Name of the committee.
    recipient,  -- Mail address.
    status,  -- delivered, as the mail server took it; pending; failed; or superseded, by newer results or because the recipient left the settings.
    queued_at,  -- When it was decided to send it.
    attempts,  -- How often sending was tried.
    attempted_at,  -- When it was last tried.
    error,  -- Why the last attempt failed.
    is_final  -- True if it was refused for good, so that serve does not try it again.
FROM store.deliveries
ORDER BY run_id, committee, recipient;
