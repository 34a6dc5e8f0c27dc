// The parts of the API's JSON that the console reads, for its JSDoc. Browsers never load this file.

type Page<T> = { items: T[]; next: string | null };
type Query = Record<string, string | number | boolean | null | undefined>;
type Content = Node | string | null | undefined | false | Content[];

/** Builds a page, which stays up to date until `left` is aborted. */
type View = (left: AbortSignal, subject: string) => Content;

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
};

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
  links: Link[];
  store: {
    fault: string | null;
    subscribers: number;
    registrations: number;
    pending_notifications: number;
    bytes: number;
    free_bytes: number | null;
  };
  open_dialogues: number;
  operations: Record<string, Record<string, number>>;
};
