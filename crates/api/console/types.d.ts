// The parts of the API's JSON that the console reads, for its JSDoc. Browsers never load this file.

type Page<T> = { items: T[]; next: string | null };
type Query = Record<string, string | number | boolean | null | undefined>;
type Content = Node | string | null | undefined | false | Content[];

/** Builds a page, which stays up to date until `left` is aborted. */
type View = (left: AbortSignal, subject: string) => Content;

type Values = Record<string, string>;
type Choices = [value: string, text: string][];

/** A text box, unless it has `oneOf` or `someOf`. */
type Field = {
  /** As the API calls it, also in a refusal. */
  name: string;
  label: string;
  hint?: string;
  placeholder?: string;
  required?: boolean;
  pattern?: string;
  oneOf?: Choices;
  /** The value is those that are ticked, with spaces between them, or else `none`. */
  someOf?: Choices;
  none?: string;
};

/** Without fields, it only asks for confirmation. */
type Form = {
  title: string;
  text?: Content;
  fields?: Field[];
  values?: Values;
  /** The buttons' texts, if not Save and Cancel. */
  verb?: string;
  dismissal?: string;
  isDangerous?: boolean;
  /** Makes the change, and says what was done. If it throws, the form stays open. */
  send: (entered: Values, changed: Values) => Promise<Content>;
};

type Registration = {
  functional_number: string;
  msisdn: string;
  call_type: string;
  user_number: string;
  function_code: string;
  function: string | null;
  source: string;
  since: string;
};

type Train = { train: string; functions: Registration[] };
type Holder = { at: string; msisdn: string | null; since: string | null; until: string | null };

type Run = {
  functional_number: string;
  from: string;
  until: string;
  msisdn: string;
  state: string;
  holder: string | null;
};

type Activation = { alias: string; user: string; msisdn: string | null; since: string; until: string | null };
type AliasProfile = { aliases: string[]; take_over: boolean; msisdn: string | null };
type AliasUser = { user: string; profile: AliasProfile | null; created: string[] };

type Alias = {
  uri: string;
  kind: string;
  functional_number: string | null;
  max_holders: number;
  take_over: boolean;
  creator: string | null;
  until: string | null;
  holders: Activation[];
};

type Position = { area: string; at: string; fresh: boolean };

type CellRow = {
  cell: string;
  area: string | null;
  short_code: string;
  days: string;
  from: string;
  until: string;
  functional_number: string | null;
  phone_number: string | null;
};

type Routed = {
  instruction: string;
  destination: string | null;
  functional_number: string | null;
  sms_centre: string | null;
  cause: string | null;
  local_time: string;
  reasons: string[];
};

type HistoryEvent = {
  id: string;
  at: string;
  action: string;
  functional_number: string | null;
  msisdn: string | null;
  imsi: string | null;
  actor: string;
  origin: string;
  outcome: string | null;
  detail: string | null;
  request: string | null;
  alias: string | null;
  user: string | null;
  message: string | null;
  calling_number: string | null;
  calling_msisdn: string | null;
};

type WaitingMessage = {
  id: string;
  report_on: string | null;
  to: string;
  calling_number: string | null;
  calling_msisdn: string | null;
  submitted: string;
  expires: string;
  failed_attempts: number;
  last_failure: string | null;
};

type SmppSession = {
  account: string;
  address: string;
  can_send: boolean;
  can_receive: boolean;
  encrypted: boolean;
  since: string;
};

type Subscriber = {
  imsi: string;
  msisdn: string;
  fax_msisdn: string | null;
  data_msisdn: string | null;
  classes: string;
  supervisor_classes: string;
  name: string;
  vlr: string | null;
  profile: string;
  has_keys: boolean;
  location: { vlr: string; msc: string; since: string; purged: boolean } | null;
  waiting_centres: string[];
};

type Profile = { name: string; fields: Values; subscribers: number; warnings: string[] };
type PendingErrand = { purpose: string; peer: string; imsi: string | null; raised: string; failed_attempts: number };

type PendingNotification = {
  functional_number: string;
  msisdn: string;
  supervisor: string | null;
  raised: string;
  failed_attempts: number;
};

type Link = {
  name: string;
  transport: string;
  state: string;
  since: string;
  peers: { address: string }[];
  error: string | null;
  received: number;
  sent: number;
};

type Status = {
  version: string;
  started: string;
  now: string;
  ready: boolean;
  point_code: number;
  global_title: string;
  international_code: string;
  roles: string[];
  user: string;
  user_role: string;
  key_alarm: string | null;
  reload_error: string | null;
  links: Link[];
  store: {
    fault: string | null;
    subscribers: number;
    registrations: number;
    pending_notifications: number;
    pending_errands: number;
    shared: boolean;
    unreachable: string | null;
    expired: boolean;
    owns_signalling: boolean;
    bytes: number | null;
    free_bytes: number | null;
  };
  timetable: { runs: number; active: number; conflicts: number };
  open_dialogues: number;
  operations: Record<string, Record<string, number>>;
};
