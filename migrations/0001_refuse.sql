-- Lets a batch of statements, which cannot branch, roll itself back with a refusal for the caller.
CREATE FUNCTION refuse(code text, message text) RETURNS void LANGUAGE plpgsql VOLATILE AS $$
BEGIN
  RAISE EXCEPTION USING ERRCODE = 'VR001', MESSAGE = message, DETAIL = code;
END
$$;
